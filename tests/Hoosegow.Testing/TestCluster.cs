using Akka.Actor;
using Hoosegow.Actors;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Cluster.Callers;
using Hoosegow.Actors.Cluster.Links;

namespace Hoosegow.Testing;

/// <summary>Three worker processes on loopback, and a caller without an engine in this one.</summary>
internal sealed class TestCluster : IAsyncDisposable
{
    /// <summary>How many calls each worker runs at once.</summary>
    public const int Places = 3;

    private readonly int _seed = TestProcess.FreePort();
    private readonly TempFolder _folder = new();

    public TestHost Caller { get; private set; } = null!;

    public TestNode[] Workers { get; private set; } = [];

    public Sandbox Sandbox => Sandbox.For(Caller.System);

    public async Task StartAsync()
    {
        var image = await TestEngine.Shared.ImageAsync(Inmate.Aot);
        _folder.Write(
            "node.conf",
            $$"""
            hoosegow {
              image = "{{image}}"
              isolation = shared
              limits { timeout = unlimited, output = unlimited }
              pool { warm = 1, max-concurrent-calls = {{Places}} }
            }
            {{TestNode.FastCluster}}
            """
        );
        Caller = await TestHost.JoinAsync(_seed, _seed, akka => akka.WithHoosegowProxy());
        Workers = [.. Enumerable.Range(0, 3).Select(i => Node("--set", $"container.environment.NODE={i}"))];
        await Task.WhenAll(Workers.Select(worker => worker.StartAsync()));
    }

    public async ValueTask DisposeAsync()
    {
        await Caller.DisposeAsync();
        await Task.WhenAll(Workers.Select(worker => worker.DisposeAsync().AsTask()));
        _folder.Dispose();
    }

    public TestNode Node(params string[] flags) =>
        new([
            "--config",
            _folder.At("node.conf"),
            "--cluster",
            $"127.0.0.1:{TestProcess.FreePort()}",
            "--seed",
            $"127.0.0.1:{_seed}",
            .. flags,
        ]);

    /// <summary>Starts again whichever workers have stopped.</summary>
    public async Task MendAsync()
    {
        await Task.WhenAll(Workers.Where(worker => worker.Process.HasExited).Select(worker => worker.StartAsync()));
        var cluster = Akka.Cluster.Cluster.Get(Caller.System);
        try
        {
            await Eventually.True(async () =>
                cluster.State is { Members.Count: 4, Unreachable.Count: 0 }
                && (await Sandbox.GetStatusAsync()).Capacity == 3 * Places
            );
        }
        catch (TimeoutException e)
        {
            var members = string.Join(", ", cluster.State.Members);
            var logs = string.Join('\n', Workers.Select(worker => worker.Process));
            throw new TimeoutException($"The cluster did not become whole: {members}\n{logs}", e);
        }
    }

    public async Task<int> RunningAsync() =>
        (await Sandbox.Supervisor.Ask<WorkerStatus[]>(new GetWorkers())).Sum(worker => worker.Status.Running);

    /// <summary>A report can be a second old, so the count has to stay at zero for longer than that.</summary>
    public async Task WaitUntilIdleAsync()
    {
        var idle = System.Diagnostics.Stopwatch.StartNew();
        await Eventually.True(async () =>
        {
            if (await RunningAsync() > 0)
            {
                idle.Restart();
            }

            return idle.Elapsed > 3 * Link.PulseInterval;
        });
    }
}
