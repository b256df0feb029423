using System.Diagnostics;

namespace Hoosegow.Benchmarks;

/// <summary>
/// Three workers are restarted in turn, each at its old address as soon as it has left, while calls keep coming.
/// </summary>
internal static class RestartSoak
{
    private const int Restarts = 75;
    private const int Callers = 6;

    public static async Task RunAsync(Report report)
    {
        await using var cluster = new TestCluster();
        await cluster.StartAsync();
        using var stop = new CancellationTokenSource();
        var clock = Stopwatch.StartNew();
        var calls = 0;
        var wrong = 0;
        var unclean = 0;
        var load = Task.WhenAll(Enumerable.Range(0, Callers).Select(_ => KeepCallingAsync()));

        for (var restart = 0; restart < Restarts; restart++)
        {
            await cluster.MendAsync();
            var worker = cluster.Workers[restart % cluster.Workers.Length];
            var exitCode = await worker.StopAsync();
            var containersLeft = await worker.CountContainersAsync();
            if (exitCode != 0 || containersLeft != 0)
            {
                unclean++;
            }

            unclean += cluster.Workers.Count(other => other != worker && other.Process.HasExited);
        }

        await stop.CancelAsync();
        await load;
        Report.Line($"{Restarts} restarts in {clock.Elapsed.TotalSeconds:0} s", $"{calls} calls");
        report.Target("calls without their own answer and output", wrong, atMost: 0);
        report.Target("workers that were downed, or left containers", unclean, atMost: 0);

        async Task KeepCallingAsync()
        {
            while (!stop.IsCancellationRequested)
            {
                var tag = $"<{Interlocked.Increment(ref calls)}>";
                var result = await cluster
                    .Sandbox.CallAsync(new Call("tagged", tag))
                    .WaitAsync(2 * Eventually.Patience);
                if (!IsOwnAnswer(result, tag))
                {
                    Interlocked.Increment(ref wrong);
                    Console.WriteLine($"   Expected {tag} with its own output, got {result.Status}: {result.Message}");
                }

                await Task.Delay(20);
            }
        }
    }

    private static bool IsOwnAnswer(CallResult result, string tag) =>
        result.Status == CallStatus.Returned && result.GetValue<string>() == tag && result.StdoutText == $"out {tag}";
}
