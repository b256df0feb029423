using Akka.Actor;
using Akka.Hosting;
using Akka.Persistence;
using Akka.Remote.Hosting;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Tests;

/// <summary>Plain remoting on loopback, from a node without a sandbox to one with a stand-in.</summary>
public sealed class RemoteMessageTests(RemoteMessageTests.Nodes nodes) : IClassFixture<RemoteMessageTests.Nodes>
{
    private const int Large = 300_000;
    private const string TooLarge = "too many to go to another node in one frame of 128000";

    [Theory]
    [InlineData("hoosegow")]
    [InlineData("entity")]
    public async Task An_Ask_gets_its_result_with_the_captured_output(string actor)
    {
        var result = await AskAsync(actor, new Call("count", 2));

        Assert.Equal((2, "é1é2"), (result.GetValue<int>(), result.StdoutText));
        Assert.Equal([1, 2], result.Yields.Select(yielded => yielded.GetValue<int>()));
    }

    [Fact]
    public async Task A_subscriber_gets_no_more_than_it_acknowledges_and_can_cancel()
    {
        var subscriber = new Mailbox(nodes.Caller.System);
        var call = new Call("count", int.MaxValue);
        nodes.Find("hoosegow").Tell(new StreamCall(call) { Window = 1 }, subscriber.Actor);

        Assert.IsType<CallStarted>(await subscriber.NextAsync());
        subscriber.LastSender.Tell(Acknowledge.Instance);
        Assert.Equal("é1", Assert.IsType<Stdout>(await subscriber.NextAsync()).Text);
        subscriber.LastSender.Tell(Acknowledge.Instance);
        Assert.Equal(1, Assert.IsType<Yielded>(await subscriber.NextAsync()).GetValue<int>());

        (await AskAsync("hoosegow", new Call("count", 1))).Is(CallStatus.Returned);
        Assert.Empty(subscriber.TakeAll());
        nodes.Find("hoosegow").Tell(new CancelCall(call.Id));
        (await subscriber.NextAsync<CallResult>()).Is(CallStatus.Cancelled);
    }

    [Fact]
    public async Task A_subscriber_that_stops_cancels_its_call()
    {
        var subscriber = new Mailbox(nodes.Caller.System);
        nodes.Find("hoosegow").Tell(new StreamCall(new Call("count", int.MaxValue)) { Window = 1 }, subscriber.Actor);
        await subscriber.NextAsync<CallStarted>();

        nodes.Caller.System.Stop(subscriber.Actor);

        await Eventually.True(async () => (await Sandbox.For(nodes.Server.System).GetStatusAsync()).Running == 0);
    }

    [Theory]
    [InlineData("hoosegow")]
    [InlineData("entity")]
    public async Task What_cannot_travel_fails_the_requester_with_the_reason(string actor)
    {
        var tooLarge = await AskAsync(actor, new Call("echo", new byte[Large]) { Id = "mine" });
        var withStream = await AskAsync(actor, new CommandCall("cat") { InputStream = Stream.Null });
        var largeResult = await AskAsync(actor, new Call("make", Large));

        Assert.Equal(("mine", false), (tooLarge.Is(CallStatus.Rejected, TooLarge).CallId, tooLarge.MayHaveRun));
        withStream.Is(CallStatus.Rejected, "input stream cannot be serialized");
        Assert.True(largeResult.Is(CallStatus.OutputLimit, TooLarge).MayHaveRun);
        Assert.Contains("ended as returned", largeResult.Message);
    }

    [Fact]
    public async Task Named_arguments_travel_and_a_call_with_host_functions_is_rejected_at_once()
    {
        var named = new Call("count").WithNamedArgument("n", 2);

        Assert.Equal(2, (await AskAsync("hoosegow", named)).GetValue<int>());
        (await AskAsync("hoosegow", named.WithHostFunction("f", () => 1))).Is(
            CallStatus.Rejected,
            "host functions cannot be serialized"
        );
    }

    [Fact]
    public async Task A_host_function_can_be_an_actor_on_another_node()
    {
        var actor = new Mailbox(nodes.Caller.System);
        var address = ((ExtendedActorSystem)nodes.Caller.System).Provider.DefaultAddress;
        var remote = await nodes
            .Server.System.ActorSelection(actor.Actor.Path.ToStringWithAddress(address))
            .ResolveOne(Eventually.Patience);
        Task<CallResult> CallAsync(int size) =>
            Sandbox.For(nodes.Server.System).CallAsync(new Call("ask", size).WithHostFunction("f", remote));

        var answered = CallAsync(3);
        var request = await actor.NextAsync<HostRequest>();
        actor.LastSender.Tell(request.Arguments[0].As<byte[]>().Length);
        Assert.Equal(3, (await answered).GetValue<int>());

        var refused = CallAsync(3);
        await actor.NextAsync<HostRequest>();
        actor.LastSender.Tell(new Status.Failure(new HostFunctionException("No.")));
        (await refused).Is(CallStatus.Raised, "No.");
        (await CallAsync(Large)).Is(CallStatus.Raised, "too large for 'f'");
    }

    [Fact]
    public async Task No_size_near_the_frames_is_lost_in_silence()
    {
        var sizes = Enumerable.Range(0, 45).Select(step => 85_000 + (step * 1000)).ToList();

        var bare = await Task.WhenAll(sizes.Select(size => AskAsync("hoosegow", new Call("echo", new byte[size]))));
        var nested = await Task.WhenAll(
            sizes.Select(size => AskAsync("entity", new Order(new Call("echo", new byte[size]))))
        );

        Assert.InRange(bare.Count(result => result.Status == CallStatus.Returned), 38, 43);
        Assert.InRange(nested.Count(result => result.Status == CallStatus.Returned), 7, 11);
        Assert.All(bare.Concat(nested).Where(result => result.Value is null), result =>
            Assert.Contains(TooLarge, result.Message)
        );
    }

    [Fact]
    public async Task Large_output_arrives_in_pieces_and_a_yield_that_is_too_large_ends_the_call()
    {
        var subscriber = new Mailbox(nodes.Caller.System);
        nodes.Find("hoosegow").Tell(new StreamCall(new Call("flood", Large)), subscriber.Actor);

        var events = new List<object>();
        while (events is not [.., CallResult])
        {
            events.Add(await subscriber.NextAsync());
        }

        Assert.Equal(new string('€', Large), string.Concat(events.OfType<Stdout>().Select(piece => piece.Text)));
        Assert.Empty(events.OfType<Yielded>());
        ((CallResult)events[^1]).Is(CallStatus.OutputLimit, "A yield has");
    }

    [Fact]
    public async Task A_result_that_is_too_large_to_travel_is_stored_whole()
    {
        var system = nodes.Server.System;
        var result = await Sandbox.For(system).CallAsync(new Call("make", Large));
        var keeper = system.ActorOf(ActorFactory.Props(() => new Keeper()));
        await keeper.Ask<SaveSnapshotSuccess>(result, Eventually.Patience);

        var successor = system.ActorOf(ActorFactory.Props(() => new Keeper()));
        var recovered = await successor.Ask<CallResult>("what was kept", Eventually.Patience);

        Assert.Equal(Large, recovered.GetValue<byte[]>().Length);
    }

    private Task<CallResult> AskAsync(string actor, object request) =>
        nodes.Find(actor).Ask<CallResult>(request, Eventually.Patience);

    public sealed record Order(SandboxCall Call);

    public sealed class Nodes : IAsyncLifetime
    {
        private readonly int _port = TestProcess.FreePort();
        private readonly TempFolder _snapshots = new();

        internal TestHost Server { get; private set; } = null!;

        internal TestHost Caller { get; private set; } = null!;

        public ActorSelection Find(string actor) =>
            Caller.System.ActorSelection($"akka.tcp://hoosegow@127.0.0.1:{_port}/user/{actor}");

        public async Task InitializeAsync()
        {
            var inmate = new StandIn()
                .On("echo", (byte[] data) => data)
                .On("make", (int size) => new byte[size])
                .On("count", StandInTests.CountAsync)
                .On("ask", (int size, StandInCall call) => call.CallHostAsync<int>("f", new byte[size]))
                .On("flood", FloodAsync);
            Server = await TestHost.StartAsync(akka =>
                akka.WithRemoting("127.0.0.1", _port)
                    .AddHocon(
                        $"akka.persistence.snapshot-store.local.dir = \"{_snapshots.At("s")}\"",
                        HoconAddMode.Prepend
                    )
                    .WithHoosegow(inmate.Configure)
            );
            var supervisor = Sandbox.For(Server.System).Supervisor;
            Server.System.ActorOf(ActorFactory.Props(() => new Entity(supervisor)), "entity");
            Caller = await TestHost.StartAsync(akka => akka.WithRemoting("127.0.0.1", 0).WithHoosegowMessages());
        }

        public async Task DisposeAsync()
        {
            await Caller.DisposeAsync();
            await Server.DisposeAsync();
            _snapshots.Dispose();
        }

        private static async Task FloodAsync(int size, StandInCall call, CancellationToken cancellation)
        {
            await call.WriteAsync(new string('€', size));
            await call.YieldAsync(new byte[size]);
            await call.YieldAsync("after the gap");
            await Task.Delay(Timeout.Infinite, cancellation);
        }
    }

    /// <summary>An application's actor, which makes the call itself and passes the result on.</summary>
    private sealed class Entity(IActorRef supervisor) : UntypedActor
    {
        protected override void OnReceive(object message) =>
            supervisor.Ask<CallResult>((message as Order)?.Call ?? message).PipeTo(Sender);
    }

    /// <summary>Keeps a result in Akka's snapshot store, which writes files.</summary>
    private sealed class Keeper : ReceivePersistentActor
    {
        private object? _kept;
        private IActorRef _asker = ActorRefs.Nobody;

        public Keeper()
        {
            Recover<SnapshotOffer>(offer => _kept = offer.Snapshot);
            Command<CallResult>(result =>
            {
                _asker = Sender;
                SaveSnapshot(result);
            });
            Command<SaveSnapshotSuccess>(saved => _asker.Tell(saved));
            Command<string>(_ => Sender.Tell(_kept));
        }

        public override string PersistenceId => "keeper";
    }
}
