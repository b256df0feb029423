using System.Collections.Concurrent;
using Akka.Configuration;
using Akka.Event;
using Akka.Hosting;
using Akka.Remote;
using Hoosegow.Actors.Cluster.Links;

namespace Hoosegow.Actors.Cluster.Tests;

/// <summary>A caller and a worker in a cluster whose seed has no Hoosegow, and suspects whom the test says.</summary>
[Trait("Suite", "Full")]
public sealed class BystanderTests
{
    private const string NobodyIsDowned = "akka.cluster.downing-provider-class = \"\"";

    private readonly int _seed = TestProcess.FreePort();
    private readonly TaskCompletionSource _release = new();
    private readonly StandIn _inmate = new();

    public BystanderTests() =>
        _inmate
            .On("where", (StandInCall call) => call.ContainerId)
            .On("wait", async (StandInCall call) =>
            {
                await call.WriteAsync("waiting");
                await _release.Task;
            });

    [Theory]
    [InlineData("worker")]
    [InlineData("caller")]
    public async Task Its_suspicion_ends_nothing_between_two_nodes_that_reach_each_other(string suspect)
    {
        Puppet.All.Clear();
        await using var seed = await SeedAsync();
        await using var suspected = await JoinAsync(isWorker: suspect == "worker");
        await Eventually.True(() => !Puppet.All.IsEmpty);
        await using var other = await JoinAsync(isWorker: suspect != "worker");
        var sandbox = Sandbox.For(suspect == "caller" ? suspected.System : other.System);
        await using var lease = sandbox.Lease();
        var container = (await lease.CallAsync(new Call("where"))).GetValue<string>();
        var running = await RunningCall.StartAsync(sandbox, new Call("wait"));

        Puppet.All.First().Suspects = true;
        await Eventually.True(() => !Akka.Cluster.Cluster.Get(other.System).State.Unreachable.IsEmpty);
        await Task.WhenAny(running.Result, Task.Delay(2 * Link.PulseInterval));
        _release.SetResult();

        try
        {
            (await running.Result).Is(CallStatus.Returned);
            Assert.Equal(container, (await lease.CallAsync(new Call("where"))).GetValue<string>());
        }
        finally
        {
            Puppet.All.First().Suspects = false;
        }
    }

    [Fact]
    public async Task It_is_sent_nothing_that_it_cannot_read()
    {
        await using var seed = await SeedAsync();
        var log = new Mailbox(seed.System);
        seed.System.EventStream.Subscribe(log.Actor, typeof(Warning));
        seed.System.EventStream.Subscribe(log.Actor, typeof(Error));
        seed.System.EventStream.Subscribe(log.Actor, typeof(DeadLetter));
        await using var worker = await JoinAsync(isWorker: true);

        (await Sandbox.For(worker.System).CallAsync(new Call("where"))).Is(CallStatus.Returned);
        await Task.Delay(3 * Link.PulseInterval);

        Assert.DoesNotContain(log.TakeAll().Select(entry => $"{entry}"), IsAboutUs);

        static bool IsAboutUs(string entry) => entry.Contains("erializer") || entry.Contains("hoosegow-worker");
    }

    private Task<TestHost> SeedAsync()
    {
        var config = $"""
            {NobodyIsDowned}
            akka.loglevel = warning
            akka.cluster.failure-detector.implementation-class = "{typeof(Puppet).AssemblyQualifiedName}"
            """;
        return TestHost.JoinAsync(_seed, _seed, akka => akka.AddHocon(config, HoconAddMode.Prepend));
    }

    private Task<TestHost> JoinAsync(bool isWorker) => TestHost.JoinAsync(TestProcess.FreePort(), _seed, akka =>
        {
            akka.AddHocon(NobodyIsDowned, HoconAddMode.Prepend);
            _ = isWorker ? akka.WithHoosegowWorker(_inmate.Configure) : akka.WithHoosegowProxy();
        });

    /// <summary>The seed makes one for each other node, as it first hears from it.</summary>
    public sealed class Puppet : FailureDetector
    {
        public Puppet(Config config, EventStream events) => All.Enqueue(this);

        public static ConcurrentQueue<Puppet> All { get; } = new();

        public bool Suspects { get; set; }

        public override bool IsAvailable => !Suspects;

        public override bool IsMonitoring => true;

        public override void HeartBeat() { }
    }
}
