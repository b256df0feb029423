using System.Diagnostics;

namespace Hoosegow.Benchmarks;

/// <summary>What it costs an inmate to ask its host, beside a whole call in shared isolation.</summary>
internal static class HostFunctionCases
{
    private const int WarmUpRounds = 5;
    private const int Rounds = 5;
    private const int PerRound = 1000;

    public static async Task RoundTripAsync(Report report)
    {
        await RoundTripAsync(report, Inmate.CSharp, "JIT C#");
        await RoundTripAsync(report, Inmate.Aot, "Native AOT C#");
        await RoundTripAsync(report, Inmate.Python, "Python");
    }

    private static async Task RoundTripAsync(Report report, Inmate inmate, string name)
    {
        await using var box = await TestSandbox.StartAsync(inmate, options =>
        {
            options.Isolation = Isolation.Shared;
            options.Pool.MaxCallsPerContainer = int.MaxValue;
        });
        await TakeTurnsAsync(box.Sandbox, WarmUpRounds);
        var (trips, calls) = await TakeTurnsAsync(box.Sandbox, Rounds);

        report.Latency($"host function, {name}", trips);
        report.Latency($"shared, {name}", calls);
        report.Target($"host function / shared, median, {name}", trips.Median / calls.Median, atMost: 1.2);
    }

    private static async Task<(Samples Trips, Samples Calls)> TakeTurnsAsync(Sandbox sandbox, int rounds)
    {
        var trips = new Samples();
        var calls = new Samples();
        for (var round = 0; round < rounds; round++)
        {
            await TimeTripsAsync(sandbox, trips);
            for (var i = 0; i < PerRound; i++)
            {
                await calls.TimeAsync(() => IsolationCases.ReverseAsync(sandbox));
            }
        }

        return (trips, calls);
    }

    /// <summary>The inmate asks in a loop, so a whole trip lies between one request and the next.</summary>
    private static async Task TimeTripsAsync(Sandbox sandbox, Samples trips)
    {
        var askedAt = new long[PerRound + 1];
        var call = new Call("ask_in_turn", askedAt.Length).WithHostFunction("twice", (int n) =>
        {
            askedAt[n] = Stopwatch.GetTimestamp();
            return 2 * n;
        });
        if ((await sandbox.CallAsync(call)).GetValue<long>() != PerRound * (PerRound + 1))
        {
            throw new InvalidOperationException("The answer is wrong.");
        }

        foreach (var (earlier, later) in askedAt.Zip(askedAt.Skip(1)))
        {
            trips.Add(Stopwatch.GetElapsedTime(earlier, later));
        }
    }
}
