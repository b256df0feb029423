namespace Hoosegow.Benchmarks;

/// <summary>What large amounts cost.</summary>
internal static class VolumeCases
{
    private const int Mebibyte = 1 << 20;

    public static async Task StreamingAsync(Report report)
    {
        const int Size = 256;
        foreach (var (inmate, name) in new[] { (Inmate.Aot, "Native AOT C#"), (Inmate.Python, "Python") })
        {
            await using var box = await StartAsync(inmate);
            await Baselines.WithContainerAsync(
                await TestEngine.Shared.ImageAsync(inmate),
                ["cat", "/dev/zero"],
                async zeros =>
                {
                    var buffer = new byte[64 * 1024];
                    var times = await Samples.CompareAsync(
                        warmUp: 1,
                        rounds: 5,
                        perRound: 1,
                        () => StreamAsync(box.Sandbox, Size),
                        () => Baselines.ReadAsync(zeros, buffer, (long)Size * Mebibyte)
                    );
                    Report.Line(
                        $"streaming, {name}",
                        $"{Size * 1000 / times[0].Median:0} MiB/s, bare attach {Size * 1000 / times[1].Median:0} MiB/s"
                    );
                    report.Target($"streaming / bare attach, {name}", times[1].Median / times[0].Median, atLeast: 0.75);
                }
            );
        }
    }

    public static async Task ScalingAsync(Report report)
    {
        await using var box = await StartAsync(Inmate.Aot);
        var data = new byte[30 * Mebibyte];
        await CompareAsync("queued calls, 10,000 / 1,000", 1000, count =>
            Task.WhenAll(Enumerable.Range(0, count).Select(_ => IsolationCases.ReverseAsync(box.Sandbox)))
        );
        await CompareAsync("payload, 30 MiB / 3 MiB", 3, async size =>
            (await box.CallAsync("echo_bytes", data.AsMemory(0, size * Mebibyte))).EnsureReturned()
        );
        await CompareAsync("output, 500 MiB / 50 MiB", 50, size => StreamAsync(box.Sandbox, size));

        var small = await PeakHeapAsync(100);
        var large = await PeakHeapAsync(1000);
        Report.Line(
            "live heap while streaming",
            $"{small / (double)Mebibyte:0.0} MiB for 100 MiB, {large / (double)Mebibyte:0.0} MiB for 1,000 MiB"
        );
        report.Target("live heap, 1,000 MiB / 100 MiB", large / (double)small, atMost: 1.2);

        async Task CompareAsync(string name, int size, Func<int, Task> run)
        {
            var times = await Samples.CompareAsync(
                warmUp: 1,
                rounds: 5,
                perRound: 1,
                () => run(size),
                () => run(10 * size)
            );
            Report.Line(name, $"{times[1].Median:0} ms / {times[0].Median:0} ms");
            report.Target($"{name}, time", times[1].Median / times[0].Median, atMost: 12);
        }

        async Task<long> PeakHeapAsync(int mebibytes)
        {
            var peak = 0L;
            var streaming = StreamAsync(box.Sandbox, mebibytes);
            while (await Task.WhenAny(streaming, Task.Delay(50)) != streaming)
            {
                peak = Math.Max(peak, GC.GetTotalMemory(forceFullCollection: true));
            }

            return peak;
        }
    }

    private static Task<TestSandbox> StartAsync(Inmate inmate) => TestSandbox.StartAsync(inmate, options =>
        {
            options.Isolation = Isolation.Shared;
            options.Limits.Output = null;
            options.Limits.Timeout = null;
            options.Pool.MaxConcurrentCalls = 2;
            options.Pool.MaxQueuedCalls = 100_000;
            options.Pool.MaxCallsPerContainer = int.MaxValue;
        });

    private static async Task StreamAsync(Sandbox sandbox, int mebibytes)
    {
        var bytes = 0L;
        await foreach (var happened in sandbox.StreamAsync(new Call("write", new byte[64 * 1024], 16 * mebibytes)))
        {
            bytes += (happened as Stdout)?.Data.Length ?? 0;
        }

        ArgumentOutOfRangeException.ThrowIfNotEqual(bytes, (long)mebibytes * Mebibyte);
    }
}
