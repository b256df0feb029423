using System.Text.Json;

namespace Hoosegow.Actors.Cluster.Tests;

/// <summary>
/// A cluster of a caller and a worker, one from this release and one from the last. The worker has one place and no
/// queue, and runs an image that the last release built.
/// </summary>
public abstract class MixedPair : IAsyncLifetime
{
    private readonly TempFolder _folder = new();

    internal int SeedPort { get; } = TestProcess.FreePort();

    internal TestNode Caller { get; private set; } = null!;

    internal TestNode Worker { get; private set; } = null!;

    public async Task InitializeAsync()
    {
        var image = await LastRelease.ImageAsync("tests/inmates/python");
        var (callerCli, workerCli) = Cast(await LastRelease.CliAsync());
        var callerConfig = WriteConfig("caller.conf", "pool.queue-timeout = 4s");
        var workerConfig = WriteConfig(
            "worker.conf",
            $$"""
            image = "{{image}}", isolation = shared, limits.timeout = unlimited
            pool { warm = 1, max-concurrent-calls = 1, max-queued-calls = 0, drain-timeout = 2m }
            """
        );
        var seed = $"127.0.0.1:{SeedPort}";
        var workerAddress = $"127.0.0.1:{TestProcess.FreePort()}";

        Caller = new(["--config", callerConfig, "--cluster", seed, "--seed", seed, "--caller-only"])
        {
            Cli = callerCli,
        };
        Worker = new(["--config", workerConfig, "--cluster", workerAddress, "--seed", seed]) { Cli = workerCli };
        await Task.WhenAll(Caller.StartAsync(), Worker.StartAsync());
    }

    public async Task DisposeAsync()
    {
        foreach (var node in new[] { Worker, Caller }.OfType<TestNode>())
        {
            await node.DisposeAsync();
        }

        _folder.Dispose();
    }

    /// <summary>Starts the worker again if it has stopped, and waits until both nodes see it ready and idle.</summary>
    internal async Task MendAsync()
    {
        if (Worker.Process.HasExited)
        {
            await Worker.StartAsync();
        }

        await Eventually.True(async () => await SeesIdleWorkerAsync(Caller) && await SeesIdleWorkerAsync(Worker));
    }

    protected abstract (string Caller, string Worker) Cast(string releasedCli);

    private static async Task<bool> SeesIdleWorkerAsync(TestNode node)
    {
        var status = await node.GetAsync("/v1/status");
        return status.GetProperty("problem").ValueKind == JsonValueKind.Null
            && status.GetProperty("running").GetInt32() == 0
            && status.GetProperty("warm").GetInt32() == 1;
    }

    private string WriteConfig(string name, string sandbox) =>
        _folder.Write(name, $"hoosegow {{\n{sandbox}\n}}\n{TestNode.FastCluster}");

    public sealed class ReleasedWorker : MixedPair
    {
        protected override (string Caller, string Worker) Cast(string releasedCli) => (Repository.Cli, releasedCli);
    }

    public sealed class ReleasedCaller : MixedPair
    {
        protected override (string Caller, string Worker) Cast(string releasedCli) => (releasedCli, Repository.Cli);
    }
}
