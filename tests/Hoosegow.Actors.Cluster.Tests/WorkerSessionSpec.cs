using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster.Callers;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Cluster.Workers;
using Hoosegow.Actors.Records;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Cluster.Tests;

/// <summary>The test plays the caller, and probes play the worker and the supervisor.</summary>
public sealed class WorkerSessionSpec : TestKit
{
    private readonly TestProbe _worker;
    private readonly TestProbe _supervisor;
    private readonly IActorRef _session;

    public WorkerSessionSpec()
        : base("akka.loglevel = off\nakka.test.single-expect-default = 30s")
    {
        _worker = CreateTestProbe();
        _supervisor = CreateTestProbe();
        _session = _worker.ChildActorOf(ActorFactory.Props(() => new WorkerSession(_supervisor, new BundleShelf())));
    }

    [Fact]
    public async Task A_call_that_is_cancelled_while_it_arrives_never_reaches_the_supervisor()
    {
        var link = Send(1, new Call("any", new byte[2 * Link.Window]));
        await WatchAsync(_session);

        link.End();

        var result = Assert.IsType<CallResult>(Assert.Single(await ReceiveEventsAsync(link)));
        Assert.False(result.Is(CallStatus.Cancelled).MayHaveRun);
        await ExpectTerminatedAsync(_session);
        Assert.False(_supervisor.HasMessages);
    }

    [Fact]
    public async Task A_cancel_is_passed_on_once_and_does_not_reach_the_sessions_next_call()
    {
        var first = Send(1, new Call("first"));
        first.End();
        first.Tick();
        await _supervisor.ExpectMsgAsync<StreamCall>();
        await _supervisor.ExpectMsgAsync<CancelCall>();
        _session.Tell(new CallResult("", CallStatus.Cancelled));
        await _worker.FishForMessageAsync(message => message is SessionIdle);

        var call = new Call("second");
        var second = Send(2, call);
        second.Tick();
        Assert.Equal(call.Id, (await _supervisor.ExpectMsgAsync<StreamCall>()).Call.Id);
        second.End();

        Assert.Equal(call.Id, (await _supervisor.ExpectMsgAsync<CancelCall>()).CallId);
    }

    [Fact]
    public async Task After_a_lost_frame_the_call_is_given_up_and_its_input_does_not_pass_for_complete()
    {
        Send(1, new CommandCall("cat") { InputStream = Stream.Null });
        var command = (CommandCall)(await _supervisor.ExpectMsgAsync<StreamCall>()).Call;

        _session.Tell(new Frame(1, Offset: Link.Window, Data: [0], Lease: null));

        await ExpectMsgAsync(new Gone(1));
        await Assert.ThrowsAsync<IOException>(() => command.InputStream!.CopyToAsync(Stream.Null));
    }

    [Fact]
    public async Task A_bundle_is_asked_for_once_and_later_calls_only_name_it()
    {
        var files = new Dictionary<string, ReadOnlyMemory<byte>> { ["program"] = new byte[50_000] };
        var command = new CommandCall("in/program") { Bundle = new FileBundle(files) };
        var first = Send(1, command);
        var wanted = await ExpectMsgAsync<Frame>();
        first.Receive(wanted, (kind, _) => Assert.Equal(RecordKind.BundleWanted, kind));
        Admit(command).SendBundle(first);
        first.Flush();
        var received = (CommandCall)(await _supervisor.ExpectMsgAsync<StreamCall>()).Call;
        _session.Tell(new CallResult("", CallStatus.Returned));
        await _worker.FishForMessageAsync(message => message is SessionIdle);

        var second = new Link(2, lease: null, message => _session.Tell(message, TestActor));
        Admit(command).BeginAttempt(second, now: TimeSpan.Zero);
        Assert.InRange(second.Backlog, 1, 500);
        second.Flush();

        Assert.Equal(50_000, received.Bundle!.Files["program"].Length);
        Assert.Same(received.Bundle, ((CommandCall)(await _supervisor.ExpectMsgAsync<StreamCall>()).Call).Bundle);
    }

    private static RemoteCall Admit(SandboxCall call) => new(Requester.From(call, ActorRefs.Nobody), TimeSpan.Zero);

    private Link Send(long id, SandboxCall call)
    {
        var link = new Link(id, lease: null, message => _session.Tell(message, TestActor));
        Admit(call).BeginAttempt(link, now: TimeSpan.Zero);
        link.Flush();
        return link;
    }

    private async Task<List<CallEvent?>> ReceiveEventsAsync(Link link)
    {
        var events = new List<CallEvent?>();
        var frame = await FishForMessageAsync<Frame>(_ => true);
        link.Receive(frame, (_, body) => events.Add(RecordCodec.Decode<EventRecord>(body).ToEvent("")));
        return events;
    }
}
