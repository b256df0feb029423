namespace Hoosegow.Benchmarks;

/// <summary>What one small call costs at each isolation level.</summary>
internal static class IsolationCases
{
    private const int Callers = 4;

    public static async Task ReverseAsync(Sandbox sandbox) =>
        _ =
            (await sandbox.CallAsync(new Call("reverse", "foobar"))).GetValue<string>() == "raboof"
                ? 0
                : throw new InvalidOperationException("The answer is wrong.");

    public static async Task ContainerAsync(Report report)
    {
        var jit = await TestEngine.Shared.ImageAsync(Inmate.CSharpSample);
        var (ours, theirs) = (new Samples(), new Samples());
        await using (var box = await TestSandbox.StartAsync(Inmate.CSharpSample, options => options.Pool.Warm = 2))
        {
            for (var round = -3; round < 30; round++)
            {
                // Warm means that calls come slowly enough for the pool to refill, and for its runners to settle.
                await Eventually.True(async () => await box.Sandbox.GetStatusAsync() is { Idle: 2, Removing: 0 });
                await Task.Delay(500);
                await (round < 0 ? new Samples() : theirs).TimeAsync(() => Baselines.DockerRunAsync(jit));
                await Task.Delay(100);
                await (round < 0 ? new Samples() : ours).TimeAsync(() => ReverseAsync(box.Sandbox));
            }
        }

        report.Latency("docker run --rm -i, JIT C#", theirs, isOurs: false);
        report.Latency("container, pool warm, JIT C#", ours, isOurs: true);
        report.Target("docker run / container, median", theirs.Median / ours.Median, atLeast: 100);

        foreach (
            var (inmate, name) in new[]
            {
                (Inmate.Aot, "Native AOT C#"),
                (Inmate.PythonSample, "Python"),
                (Inmate.CSharpSample, "JIT C#"),
            }
        )
        {
            var image = await TestEngine.Shared.ImageAsync(inmate);
            var (bare, sustained) = (0.0, 0.0);
            for (var round = 0; round < 2; round++)
            {
                bare +=
                    await Samples.RateAsync(Callers, 40, () =>
                        Baselines.WithContainerAsync(image, null, _ => Task.CompletedTask)
                    ) / 2;

                // From an empty pool to the last removal, so that no container's cost falls outside the time.
                await using var box = await TestSandbox.StartAsync(inmate);
                await Eventually.True(async () => (await box.Sandbox.GetStatusAsync()).Problem is null);
                sustained += 40 * await Samples.RateAsync(1, 1, async () =>
                    {
                        await Samples.RateAsync(2 * Callers, 40, () => ReverseAsync(box.Sandbox));
                        await box.Sandbox.StopAsync();
                    }) / 2;
            }

            Report.Line($"sustained, {name}", $"container {sustained:0.00} a second, bare loop {bare:0.00}");
            report.Target($"container / bare loop, {name}", sustained / bare, atLeast: 0.9);
        }
    }

    public static async Task ProcessAsync(Report report)
    {
        foreach (
            var (inmate, name, target) in new[]
            {
                (Inmate.PythonSample, "Python", 50),
                (Inmate.Aot, "Native AOT C#", 25),
                (Inmate.CSharpSample, "JIT C#", 0),
            }
        )
        {
            var image = await TestEngine.Shared.ImageAsync(inmate);
            var docker = await Samples.RateAsync(Callers, 24, () => Baselines.DockerRunAsync(image));
            await using var box = await TestSandbox.StartAsync(inmate, options =>
                (options.Isolation, options.Pool.Warm, options.Pool.MaxConcurrentCalls) = (
                    Isolation.Process,
                    Callers,
                    Callers
                )
            );
            await box.WaitForIdleAsync(Callers);
            var count = target == 0 ? 60 : 1500;
            await Samples.RateAsync(Callers, count / 4, () => ReverseAsync(box.Sandbox));
            var ours = await Samples.RateAsync(Callers, count, () => ReverseAsync(box.Sandbox));
            var latency = new Samples();
            while (latency.Count < Math.Min(count / 2, 200))
            {
                await box.WaitForIdleAsync(Callers);
                await latency.TimeAsync(() => ReverseAsync(box.Sandbox));
            }

            report.Latency($"process, pool warm, {name}", latency, isOurs: true);
            Report.Line($"sustained, {name}", $"process {ours:0.0} a second, docker run {docker:0.00}");
            if (target > 0)
            {
                report.Target($"process / docker run, {name}", ours / docker, atLeast: target);
            }
        }
    }

    public static async Task SharedAsync(Report report)
    {
        foreach (
            var (inmate, name) in new[]
            {
                (Inmate.CSharpSample, "JIT C#"),
                (Inmate.Aot, "Native AOT C#"),
                (Inmate.PythonSample, "Python"),
            }
        )
        {
            await using var box = await TestSandbox.StartAsync(inmate, options =>
                (options.Isolation, options.Pool.MaxCallsPerContainer) = (Isolation.Shared, int.MaxValue)
            );
            await Baselines.WithContainerAsync(await TestEngine.Shared.ImageAsync(inmate), ["cat"], async cat =>
            {
                var (message, buffer) = (new byte[48], new byte[1024]);
                var times = await Samples.CompareAsync(
                    10,
                    10,
                    1000,
                    () => ReverseAsync(box.Sandbox),
                    async () =>
                    {
                        await cat.WriteAsync(message, 0, message.Length, default);
                        await Baselines.ReadAsync(cat, buffer, message.Length);
                    }
                );
                report.Latency($"shared, {name}", times[0], isOurs: true);
                report.Latency("attach round trip to cat", times[1], inmate == Inmate.Aot ? false : null);
                report.Target($"shared / cat, median, {name}", times[0].Median / times[1].Median, atMost: 2.5);
            });
        }
    }
}
