namespace Hoosegow.Benchmarks;

/// <summary>What one tenant's flood costs another, and what tenants cost at all.</summary>
internal static class TenantCases
{
    private const int Places = 2;
    private const int Queued = 1000;
    private const int CallMilliseconds = 20;
    private const int Probes = 200;
    private const int Callers = 8;
    private const int CallsPerRound = 4000;
    private const int Rounds = 5;

    public static async Task RunAsync(Report report)
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options =>
        {
            options.Isolation = Isolation.Shared;
            options.Pool.MaxConcurrentCalls = Places;
            options.Pool.MaxQueuedCalls = Queued;
            options.Pool.MaxCallsPerContainer = int.MaxValue;
        });
        await CompareRatesAsync(report, box.Sandbox);
        await WaitBehindFloodAsync(report, box.Sandbox);
    }

    private static async Task CompareRatesAsync(Report report, Sandbox sandbox)
    {
        List<(double Without, double With)> rates = [];
        for (var round = -1; round < Rounds; round++)
        {
            rates.Add((await RateAsync(sandbox, [null, null]), await RateAsync(sandbox, ["first", "second"])));
        }

        var without = rates.Skip(1).Average(rate => rate.Without);
        var with = rates.Skip(1).Average(rate => rate.With);
        Report.Line($"{Callers} callers without tenants", $"{without:0} calls a second");
        Report.Line($"{Callers} callers of two tenants", $"{with:0} calls a second");
        report.Target("rate with tenants / without", with / without, atLeast: 0.9);
    }

    private static async Task<double> RateAsync(Sandbox sandbox, string?[] tenants)
    {
        var shares = tenants.Select(tenant =>
            Samples.RateAsync(Callers / tenants.Length, CallsPerRound / tenants.Length, async () =>
                (await sandbox.CallAsync(new Call("reverse", "foobar") { Tenant = tenant })).EnsureReturned()
            )
        );

        // All the calls, in the time that the slower share took.
        return (await Task.WhenAll(shares)).Min() * tenants.Length;
    }

    private static async Task WaitBehindFloodAsync(Report report, Sandbox sandbox)
    {
        var call = new Call("sleep", CallMilliseconds);
        var rejected = 0;
        using var over = new CancellationTokenSource();

        // One fewer than fit, since a call's result can arrive before its place is free.
        var flood = Task.WhenAll(Enumerable.Range(0, Queued + Places - 1).Select(_ => KeepCallingAsync()));
        await Eventually.True(async () => (await sandbox.GetStatusAsync()).Of("first").Queued >= Queued - Places);

        var (waits, runs) = (new Samples(), new Samples());
        while (waits.Count < Probes)
        {
            await Task.Delay(Random.Shared.Next(CallMilliseconds));
            var result = await CallAsync("second", CancellationToken.None);
            waits.Add(result.QueueTime);
            runs.Add(result.RunTime);
        }

        await over.CancelAsync();
        await flood.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        report.Latency("one call", runs);
        report.Latency($"a tenant's wait behind {Queued} calls of another", waits);
        report.Target("that wait, p99 / one call, median", waits.P99 / runs.Median, atMost: 1.5);
        report.Target("calls of either tenant that did not return", rejected, atMost: 0);

        async Task KeepCallingAsync()
        {
            while (true)
            {
                await CallAsync("first", over.Token);
            }
        }

        async Task<CallResult> CallAsync(string tenant, CancellationToken cancellation)
        {
            var result = await sandbox.CallAsync(call with { Tenant = tenant }, cancellation);
            Interlocked.Add(ref rejected, result.Status == CallStatus.Returned ? 0 : 1);
            return result;
        }
    }
}
