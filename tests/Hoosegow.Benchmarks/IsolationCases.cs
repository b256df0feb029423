namespace Hoosegow.Benchmarks;

/// <summary>What one small call costs at each isolation level.</summary>
internal static class IsolationCases
{
    private const int Callers = 4;
    private const int SustainedCalls = 32;
    private const int SustainedRounds = 2;

    private static readonly Subject Jit = new(Inmate.CSharpSample, "JIT C#");
    private static readonly Subject Aot = new(Inmate.Aot, "Native AOT C#");
    private static readonly Subject Python = new(Inmate.PythonSample, "Python");

    public static async Task ReverseAsync(Sandbox sandbox)
    {
        var result = await sandbox.CallAsync(new Call("reverse", "foobar"));
        if (result.GetValue<string>() != "raboof")
        {
            throw new InvalidOperationException("The answer is wrong.");
        }
    }

    public static async Task ContainerAsync(Report report)
    {
        await WarmContainerAsync(report);
        await SustainedContainersAsync(report, Aot, leastShare: 0.9);
        await SustainedContainersAsync(report, Python, leastShare: 0.9);
        await SustainedContainersAsync(report, Jit, leastShare: 0.8);
    }

    public static async Task ProcessAsync(Report report)
    {
        await ProcessBesideDockerRunAsync(report, Python, leastSpeedUp: 70);
        await ProcessBesideDockerRunAsync(report, Aot, leastSpeedUp: 25);
        await ProcessBesideBareStartsAsync(report);
    }

    public static async Task SharedAsync(Report report)
    {
        await SharedAsync(report, Jit);
        await SharedAsync(report, Aot);
        await SharedAsync(report, Python);
    }

    private static async Task WarmContainerAsync(Report report)
    {
        var image = await TestEngine.Shared.ImageAsync(Jit.Inmate);
        await using var box = await TestSandbox.StartAsync(Jit.Inmate, options => options.Pool.Warm = 2);
        await TakeTurnsAsync(rounds: 2);
        var (ours, theirs) = await TakeTurnsAsync(rounds: 20);

        report.Latency("docker run --rm -i, JIT C#", theirs, isOurs: false);
        report.Latency("container, pool warm, JIT C#", ours, isOurs: true);
        report.Target("docker run / container, median", theirs.Median / ours.Median, atLeast: 100);

        async Task<(Samples Ours, Samples Theirs)> TakeTurnsAsync(int rounds)
        {
            var sandbox = new Samples();
            var dockerRun = new Samples();
            for (var round = 0; round < rounds; round++)
            {
                // Warm means that calls come slowly enough for the pool to refill, and for its runners to settle.
                await Eventually.True(async () => await box.Sandbox.GetStatusAsync() is { Idle: 2, Removing: 0 });
                await Task.Delay(500);
                await dockerRun.TimeAsync(() => Baselines.DockerRunAsync(image));
                await Task.Delay(100);
                await sandbox.TimeAsync(() => ReverseAsync(box.Sandbox));
            }

            return (sandbox, dockerRun);
        }
    }

    private static async Task SustainedContainersAsync(Report report, Subject subject, double leastShare)
    {
        var image = await TestEngine.Shared.ImageAsync(subject.Inmate);
        var bareRates = new List<double>();
        var ourRates = new List<double>();
        for (var round = 0; round < SustainedRounds; round++)
        {
            bareRates.Add(await Samples.RateAsync(Callers, SustainedCalls, StartAndRemoveAsync));
            ourRates.Add(await ContainerRateAsync(subject.Inmate));
        }

        var bare = bareRates.Average();
        var ours = ourRates.Average();
        Report.Line($"sustained, {subject.Name}", $"container {ours:0.00} a second, bare loop {bare:0.00}");
        report.Target($"container / bare loop, {subject.Name}", ours / bare, atLeast: leastShare);

        Task StartAndRemoveAsync() => Baselines.WithContainerAsync(image, command: null, _ => Task.CompletedTask);
    }

    /// <summary>From an empty pool to the last removal, so that no container's cost falls outside the time.</summary>
    private static async Task<double> ContainerRateAsync(Inmate inmate)
    {
        await using var box = await TestSandbox.StartAsync(inmate);
        await Eventually.True(async () => (await box.Sandbox.GetStatusAsync()).Problem is null);

        var clock = System.Diagnostics.Stopwatch.StartNew();
        await Samples.RateAsync(2 * Callers, SustainedCalls, () => ReverseAsync(box.Sandbox));
        await box.Sandbox.StopAsync();
        return SustainedCalls / clock.Elapsed.TotalSeconds;
    }

    private static async Task ProcessBesideDockerRunAsync(Report report, Subject subject, int leastSpeedUp)
    {
        var image = await TestEngine.Shared.ImageAsync(subject.Inmate);
        var docker = await Samples.RateAsync(Callers, count: 24, () => Baselines.DockerRunAsync(image));
        var ours = await ProcessRateAsync(report, subject, calls: 1200);

        Report.Line($"sustained, {subject.Name}", $"process {ours:0.0} a second, docker run {docker:0.00}");
        report.Target($"process / docker run, {subject.Name}", ours / docker, atLeast: leastSpeedUp);
    }

    private static async Task ProcessBesideBareStartsAsync(Report report)
    {
        const int Calls = 200;
        var bare = await Baselines.EmptyDotNetRateAsync(Callers, startsInEach: Calls / Callers);
        var ours = await ProcessRateAsync(report, Jit, Calls);

        Report.Line($"sustained, {Jit.Name}", $"process {ours:0.0} a second, an empty program {bare:0.0}");
        report.Target($"process / starts of an empty program, {Jit.Name}", ours / bare, atLeast: 0.7);
    }

    /// <summary>Also reports the time of one call with the pool warm.</summary>
    private static async Task<double> ProcessRateAsync(Report report, Subject subject, int calls)
    {
        await using var box = await TestSandbox.StartAsync(subject.Inmate, options =>
        {
            options.Isolation = Isolation.Process;
            options.Pool.Warm = Callers;
            options.Pool.MaxConcurrentCalls = Callers;
        });
        await box.WaitForIdleAsync(Callers);

        var warmUpCalls = calls / 4;
        await Samples.RateAsync(Callers, warmUpCalls, () => ReverseAsync(box.Sandbox));
        var ours = await Samples.RateAsync(Callers, calls, () => ReverseAsync(box.Sandbox));
        var latency = new Samples();
        while (latency.Count < calls / 6)
        {
            await box.WaitForIdleAsync(Callers);
            await latency.TimeAsync(() => ReverseAsync(box.Sandbox));
        }

        report.Latency($"process, pool warm, {subject.Name}", latency, isOurs: true);
        return ours;
    }

    private static async Task SharedAsync(Report report, Subject subject)
    {
        await using var box = await TestSandbox.StartAsync(subject.Inmate, options =>
        {
            options.Isolation = Isolation.Shared;
            options.Pool.MaxCallsPerContainer = int.MaxValue;
        });
        var image = await TestEngine.Shared.ImageAsync(subject.Inmate);
        await Baselines.WithContainerAsync(image, ["cat"], async cat =>
        {
            var message = new byte[48];
            var buffer = new byte[1024];
            var times = await Samples.CompareAsync(
                warmUp: 10,
                rounds: 10,
                perRound: 1000,
                () => ReverseAsync(box.Sandbox),
                EchoAsync
            );

            // The baseline is the same for every inmate, so the chart shows it once.
            report.Latency($"shared, {subject.Name}", times[0], isOurs: true);
            report.Latency("attach round trip to cat", times[1], isOurs: subject == Aot ? false : null);
            report.Target($"shared / cat, median, {subject.Name}", times[0].Median / times[1].Median, atMost: 2.5);

            async Task EchoAsync()
            {
                await cat.WriteAsync(message, 0, message.Length, default);
                await Baselines.ReadAsync(cat, buffer, message.Length);
            }
        });
    }

    private sealed record Subject(Inmate Inmate, string Name);
}
