using System.Diagnostics;

namespace Hoosegow.Benchmarks;

/// <summary>Three workers are restarted in turn, each at its old address as soon as it has left, while calls keep coming.</summary>
internal static class RestartSoak
{
    private const int Restarts = 75;

    public static async Task RunAsync(Report report)
    {
        await using var cluster = new TestCluster();
        await cluster.StartAsync();
        using var stop = new CancellationTokenSource();
        var (clock, calls, wrong, unclean) = (Stopwatch.StartNew(), 0, 0, 0);
        var load = Task.WhenAll(
            Enumerable
                .Range(0, 6)
                .Select(async _ =>
                {
                    while (!stop.IsCancellationRequested)
                    {
                        var tag = $"<{Interlocked.Increment(ref calls)}>";
                        var result = await cluster
                            .Sandbox.CallAsync(new Call("tagged", tag))
                            .WaitAsync(2 * Eventually.Patience);
                        if (
                            result.Status != CallStatus.Returned
                            || (result.GetValue<string>(), result.StdoutText) != (tag, $"out {tag}")
                        )
                        {
                            Interlocked.Increment(ref wrong);
                            Console.WriteLine(
                                $"   Expected {tag} with its own output, got {result.Status}: {result.Message}"
                            );
                        }

                        await Task.Delay(20);
                    }
                })
        );

        for (var restart = 0; restart < Restarts; restart++)
        {
            await cluster.MendAsync();
            var worker = cluster.Workers[restart % cluster.Workers.Length];
            unclean += (await worker.StopAsync(), await worker.CountContainersAsync()) == (0, 0) ? 0 : 1;
            unclean += cluster.Workers.Count(other => other != worker && other.Process.HasExited);
        }

        await stop.CancelAsync();
        await load;
        Report.Line($"{Restarts} restarts in {clock.Elapsed.TotalSeconds:0} s", $"{calls} calls");
        report.Target("calls without their own answer and output", wrong, atMost: 0);
        report.Target("workers that were downed, or left containers", unclean, atMost: 0);
    }
}
