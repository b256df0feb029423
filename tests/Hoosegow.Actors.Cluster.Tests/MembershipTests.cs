using System.Collections.Concurrent;
using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster;
using Akka.Hosting;
using Hoosegow.Actors.Cluster.Hosting;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Cluster.Tests;

/// <summary>Real remoting between actor systems in this process, with fake engines.</summary>
[Trait("Suite", "Full")]
public sealed class MembershipTests
{
    private readonly int _seed = TestProcess.FreePort();

    [Fact]
    public async Task With_no_worker_up_calls_wait_a_bounded_time_in_a_bounded_queue()
    {
        await using var caller = await TestHost.JoinAsync(_seed, _seed, akka =>
            akka.WithHoosegowProxy(new() { QueueTimeout = TimeSpan.FromSeconds(1), MaxQueuedCalls = 1 })
        );
        var sandbox = Sandbox.For(caller.System);
        var waiting = sandbox.CallAsync(new Call("any"));

        (await sandbox.CallAsync(new Call("any"))).Is(CallStatus.Rejected, "queue is full");
        Assert.False((await waiting).Is(CallStatus.Rejected, "No worker is up").MayHaveRun);
    }

    [Fact]
    public async Task A_full_worker_is_passed_over_one_whose_engine_is_down_gets_nothing_and_the_trace_continues()
    {
        var spans = new ConcurrentQueue<Activity>();
        using var traces = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Hoosegow.Actors",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = spans.Enqueue,
        };
        ActivitySource.AddActivityListener(traces);
        var (stuck, quick, down) = (
            new FakeEngine(),
            new FakeEngine(),
            new FakeEngine { OnPrepare = () => throw new EngineException("down") }
        );
        quick.OnCall = container =>
        {
            container.Say("accepted", null);
            container.Say("return", 1);
        };
        await using var first = await WorkerAsync(_seed, stuck);
        await using var second = await WorkerAsync(TestProcess.FreePort(), quick);
        await using var third = await WorkerAsync(TestProcess.FreePort(), down);
        var sandbox = Sandbox.For(third.System);
        await Eventually.True(async () => (await sandbox.GetStatusAsync()).Capacity == 4);
        using var request = new Activity("request").Start();

        var calls = Enumerable.Range(0, 30).Select(_ => sandbox.CallAsync(new Call("any"))).ToList();

        await Eventually.True(() => calls.Count(call => call.IsCompleted) == 28);
        Assert.Equal((2, 28, 0), (stuck.All.Sum(c => c.Calls), quick.All.Sum(c => c.Calls), down.All.Count));
        var remote = spans.First(span => span.Kind == ActivityKind.Client);
        Assert.Equal(request.SpanId, remote.ParentSpanId);
        Assert.Equal(request.TraceId, Assert.Single(spans, span => span.ParentSpanId == remote.SpanId).TraceId);

        // Another node that has filled a worker does not keep this one's calls from it for ever.
        await second.DisposeAsync();
        var late = Sandbox.For(first.System).CallAsync(new Call("any"));
        await Eventually.True(async () => (await Sandbox.For(first.System).GetStatusAsync()).Running == 1);
        stuck.OnCall = quick.OnCall;
        stuck.Live.ForEach(container => container.Say("return", 1));
        (await late).Is(CallStatus.Returned);
    }

    [Fact]
    public async Task A_call_that_waits_at_a_full_worker_moves_when_another_has_room_and_those_that_run_stay()
    {
        var (stuck, quick) = (
            new FakeEngine(),
            new FakeEngine
            {
                OnCall = container =>
                {
                    container.Say("accepted", null);
                    container.Say("return", "moved");
                },
            }
        );
        await using var full = await WorkerAsync(_seed, stuck);
        await using var caller = await TestHost.JoinAsync(TestProcess.FreePort(), _seed, akka =>
            akka.WithHoosegowProxy()
        );
        Task<CallResult>[] running =
        [
            Sandbox.For(full.System).CallAsync(new Call("any")),
            Sandbox.For(full.System).CallAsync(new Call("any")),
        ];
        await Eventually.True(() => stuck.All.Sum(container => container.Calls) == 2);
        var waiting = Sandbox.For(caller.System).CallAsync(new Call("any"));
        var supervisor = new Sandbox(
            full.System,
            await full.System.ActorSelection("/user/hoosegow-local").ResolveOne(Eventually.Patience)
        );
        await Eventually.True(async () => (await supervisor.GetStatusAsync()).Queued == 1);

        await using var free = await WorkerAsync(TestProcess.FreePort(), quick);

        Assert.Equal("moved", (await waiting).GetValue<string>());
        stuck
            .Live.Where(container => container.Calls > 0)
            .ToList()
            .ForEach(container =>
            {
                container.Say("accepted", null);
                container.Say("return", "stayed");
            });
        Assert.All(await Task.WhenAll(running), result => Assert.Equal("stayed", result.GetValue<string>()));
        Assert.Equal(
            (2, 1),
            (stuck.All.Sum(container => container.Calls), quick.All.Sum(container => container.Calls))
        );
    }

    [Theory]
    [InlineData("hoosegow")]
    [InlineData("hoosegow-worker")]
    public async Task Sessions_serve_call_after_call_and_one_that_dies_between_calls_is_replaced(string parent)
    {
        var engine = new FakeEngine
        {
            OnCall = container =>
            {
                container.Say("accepted", null);
                container.Say("return", container.Id);
            },
        };
        await using var node = await WorkerAsync(_seed, engine);
        var owner = (ActorRefWithCell)
            await node.System.ActorSelection($"/user/{parent}").ResolveOne(Eventually.Patience);
        async Task<string> CallAsync() =>
            (await Sandbox.For(node.System).CallAsync(new Call("any"))).GetValue<string>();

        var answers = new HashSet<string>();
        for (var i = 0; i < 50; i++)
        {
            Assert.True(answers.Add(await CallAsync()));
        }

        Assert.InRange(owner.Children.Count(), 1, 10);
        owner.Children.ToList().ForEach(session => session.Tell(Kill.Instance));
        await Eventually.True(() => !owner.Children.Any());
        Assert.True(answers.Add(await CallAsync()));

        // A call can be given to a session whose death is not yet known.
        for (var i = 0; i < 5; i++)
        {
            owner.Children.ToList().ForEach(session => session.Tell(Kill.Instance));
            Assert.True(
                (await Sandbox.For(node.System).CallAsync(new Call("any")).WaitAsync(Eventually.Patience)).Status
                    is CallStatus.Returned
                        or CallStatus.Unavailable
            );
            await Eventually.True(async () =>
                (await Sandbox.For(node.System).CallAsync(new Call("any"))).Status == CallStatus.Returned
            );
        }
    }

    [Fact]
    public async Task With_TLS_only_a_node_with_a_trusted_certificate_can_join()
    {
        using var folder = new TempFolder();
        var (ours, other) = (new TestCertificates(), new TestCertificates());
        Task<TestHost> JoinAsync(int port, string certificates) =>
            TestHost.JoinAsync(
                port,
                _seed,
                akka => akka.WithHoosegowTls(certificates).WithHoosegowProxy(),
                "akka.ssl.tcp"
            );
        await using var seed = await JoinAsync(_seed, ours.WriteTo(folder.At("seed")));
        var refusals = new Mailbox(seed.System);
        seed.System.EventStream.Subscribe(refusals.Actor, typeof(Akka.Event.LogEvent));
        await using var stranger = await JoinAsync(
            TestProcess.FreePort(),
            other.WriteTo(folder.At("stranger"), trusting: ours)
        );
        await using var plain = await TestHost.JoinAsync(TestProcess.FreePort(), _seed, akka =>
            akka.WithHoosegowProxy()
        );
        await using var friend = await JoinAsync(TestProcess.FreePort(), ours.WriteTo(folder.At("friend")));
        Task<IActorRef> ReachAsync(TestHost from, string scheme) =>
            from
                .System.ActorSelection($"{scheme}://hoosegow@127.0.0.1:{_seed}/user/hoosegow")
                .ResolveOne(TimeSpan.FromSeconds(3));

        await Eventually.True(() => Akka.Cluster.Cluster.Get(friend.System).SelfMember.Status == MemberStatus.Up);
        await ReachAsync(friend, "akka.ssl.tcp");
        await Task.WhenAll(
            Assert.ThrowsAsync<ActorNotFoundException>(() => ReachAsync(stranger, "akka.ssl.tcp")),
            Assert.ThrowsAsync<ActorNotFoundException>(() => ReachAsync(plain, "akka.tcp"))
        );
        Assert.Equal(2, Akka.Cluster.Cluster.Get(seed.System).State.Members.Count);
    }

    [Fact]
    public async Task A_worker_outside_a_cluster_or_without_its_role_says_so()
    {
        Assert.Contains(
            "not clustered",
            (
                await Assert.ThrowsAsync<HoosegowConfigurationException>(() =>
                    TestHost.StartAsync(akka => akka.WithHoosegowProxy())
                )
            ).Message
        );
        Assert.Contains(
            "role 'cells'",
            (
                await Assert.ThrowsAsync<HoosegowConfigurationException>(() =>
                    TestHost.JoinAsync(_seed, _seed, akka =>
                        akka.WithHoosegowWorker(o => o.Image = "x", new() { Role = "cells" })
                    )
                )
            ).Message
        );
    }

    private Task<TestHost> WorkerAsync(int port, FakeEngine engine) =>
        TestHost.JoinAsync(port, _seed, akka =>
            ClusterStartup
                .AddSettings(akka)
                .WithActors(
                    (system, registry) =>
                        registry.Register<Sandbox>(
                            ClusterStartup
                                .Start(
                                    system,
                                    Sandbox.DefaultName,
                                    new(),
                                    CheckedOptions.Create(o =>
                                        (o.Image, o.Pool.MaxConcurrentCalls, o.Pool.DrainTimeout) = (
                                            "fake",
                                            2,
                                            TimeSpan.Zero
                                        )
                                    ),
                                    engine
                                )
                                .Supervisor
                        )
                )
        );
}
