using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Callers;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Cluster.Tests;

/// <summary>The test plays the gateway and the worker, and so can lose any message.</summary>
public sealed class RemoteSessionSpec() : TestKit("akka.loglevel = off\nakka.test.single-expect-default = 30s")
{
    private readonly List<IClusterMessage> _fromWorker = [];
    private TestProbe _gateway = null!;
    private IActorRef _session = null!;

    [Theory]
    [InlineData("a frame in the middle")]
    [InlineData("the last frame")]
    [InlineData("the call itself")]
    [InlineData("the worker's actor")]
    public async Task A_lost_message_ends_the_call_and_is_never_a_silent_gap(string lost)
    {
        await BeginAsync(new Call("any"));
        switch (lost)
        {
            case "a frame in the middle":
                _session.Tell(_fromWorker[2]);
                break;
            case "the last frame":
                _session.Tell(_fromWorker[3]);
                break;
            case "the call itself":
                _session.Tell(new Gone(1));
                break;
            default:
                Enumerable.Repeat(new Tick(), Link.SilentPulses).ToList().ForEach(_session.Tell);
                break;
        }

        Assert.True((await ExpectMsgAsync<CallResult>()).Is(CallStatus.Unavailable).MayHaveRun);
    }

    [Fact]
    public async Task A_declined_call_goes_back_to_the_gateway_and_news_of_the_old_worker_is_then_ignored()
    {
        await BeginAsync(new Call("any") { SafeToRepeat = true });
        _session.Tell(new WorkerLost(1, new Reason.Unavailable("gone")));
        await _gateway.FishForMessageAsync(message => message is PlaceAgain { HasRun: true });
        _session.Tell(new Placed(_gateway, 2));
        _session.Tell(new Declined(2));
        await _gateway.FishForMessageAsync(message => message is PlaceAgain { HasRun: false });
        _session.Tell(new Placed(_gateway, 3));
        _session.Tell(_fromWorker[1]);
        _session.Tell(new Gone(2));
        _session.Tell((Frame)_fromWorker[0] with { Link = 3 });

        Assert.Equal(2, (await ExpectMsgAsync<CallStarted>()).Attempt);
    }

    [Fact]
    public async Task After_an_Ask_the_session_takes_another_call_that_nothing_of_the_first_can_reach()
    {
        var first = CreateTestProbe();
        await PlaceAsync(Requester.From(new Call("first"), first, null)!);
        _fromWorker[..3].ForEach(_session.Tell);
        (await first.ExpectMsgAsync<CallResult>()).Is(CallStatus.Returned);
        await _gateway.ExpectMsgAsync<SessionIdle>();

        _session.Tell(new EndCall(new Reason.Cancelled()));
        _session.Tell(new Placed(_gateway, 2));
        _session.Tell(Requester.From(new Call("second"), TestActor, null));
        await first.GracefulStop(RemainingOrDefault);
        _session.Tell(_fromWorker[2]);
        _session.Tell(new EndCall(new Reason.Rejected("its own end")));

        Assert.False((await ExpectMsgAsync<CallResult>()).Is(CallStatus.Rejected, "its own end").MayHaveRun);
    }

    private async Task BeginAsync(Call call)
    {
        await PlaceAsync(Requester.From(new StreamCall(call), TestActor, null)!);
        _session.Tell(_fromWorker[0]);
        await ExpectMsgAsync<CallStarted>();
    }

    private async Task PlaceAsync(Requester requester)
    {
        var worker = new Link(1, null, _fromWorker.Add);
        foreach (
            var happened in (CallEvent[])
                [new CallStarted("", "c", 1), new Stdout("", new byte[1]), new CallResult("", CallStatus.Returned)]
        )
        {
            worker.Write(RecordKind.Event, RecordCodec.Encode(EventRecord.From(happened)));
            worker.Flush();
        }

        worker.Tick();
        _gateway = CreateTestProbe();
        _session = await _gateway.ChildActorOfAsync(ActorFactory.Props(() => new RemoteSession()));
        _session.Tell(requester);
        _session.Tell(new Placed(CreateTestProbe(), 1));
    }
}
