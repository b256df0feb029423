namespace Hoosegow.Actors.Cluster.Tests;

[Trait("Suite", "Full")]
public sealed class SlowConsumerTests
{
    private const int Mebibyte = 1 << 20;
    private const int WorkersHeap = 64 * Mebibyte;

    /// <summary>
    /// The worker's heap is capped and not measured, since from outside its garbage looks like output that it holds.
    /// </summary>
    [Fact]
    public async Task A_quarter_of_a_gigabyte_reaches_a_slow_consumer_with_flat_memory_on_both_nodes()
    {
        var seed = TestProcess.FreePort();
        await using var caller = await TestHost.JoinAsync(seed, seed, akka => akka.WithHoosegowProxy());
        await using var worker = await StartCappedWorkerAsync(seed);
        var sandbox = Sandbox.For(caller.System);
        await Eventually.True(async () => (await sandbox.GetStatusAsync()).Capacity > 0);
        var callerBefore = GC.GetTotalMemory(forceFullCollection: true);
        var bytes = 0L;
        var nextPause = 1L;

        await foreach (var happened in sandbox.StreamAsync(new Call("write", new byte[Mebibyte], 256)))
        {
            (happened as CallResult)?.Is(CallStatus.Returned);
            bytes += (happened as Stdout)?.Data.Length ?? 0;
            if (bytes > nextPause)
            {
                await Task.Delay(nextPause == 1 ? 3000 : 300);
                nextPause += 60 * Mebibyte;
                var callersGrowth = GC.GetTotalMemory(forceFullCollection: true) - callerBefore;
                Assert.InRange(callersGrowth, long.MinValue, 24 * Mebibyte);
            }
        }

        Assert.Equal(256 * Mebibyte, bytes);
        Assert.Equal(0, await worker.StopAsync());
    }

    private static async Task<TestNode> StartCappedWorkerAsync(int seed)
    {
        string[] arguments =
        [
            $"--image={await TestEngine.Shared.ImageAsync(Inmate.Aot)}",
            $"--cluster=127.0.0.1:{TestProcess.FreePort()}",
            $"--seed=127.0.0.1:{seed}",
            "--set=pool.warm=0",
            "--set=limits.timeout=unlimited",
            "--set=limits.output=unlimited",
        ];
        var environment = new Dictionary<string, string?> { ["DOTNET_GCHeapHardLimit"] = $"{WorkersHeap:x}" };
        return await new TestNode(arguments, environment).StartAsync();
    }
}
