using System.Diagnostics;
using SampleGrader;

namespace Hoosegow.Benchmarks;

/// <summary>Commands in process isolation, beside what the engine's own command line makes of the same work.</summary>
internal static class CommandCases
{
    private const int Rounds = 5;
    private const int StartsPerRound = 500;
    private const int ExecsPerRound = 8;

    // All hundred would take a minute. They are among the accepted ones, so the estimate flatters the engine.
    private const int DockerRuns = 20;

    private static readonly byte[] Text = "foobar"u8.ToArray();
    private static readonly HoosegowOptions Defaults = new();

    private static readonly string[] LockedDown =
    [
        "--network=none",
        "--read-only",
        "--cap-drop=ALL",
        "--security-opt=no-new-privileges",
        "--log-driver=none",
        $"--user={Defaults.Container.User}",
        $"--memory={Defaults.Limits.Memory.Bytes}",
        $"--cpus={Defaults.Limits.Cpus}",
        $"--pids-limit={Defaults.Limits.Pids}",
    ];

    public static async Task RunAsync(Report report)
    {
        await CatAsync(report);
        await GraderAsync(report);
    }

    private static async Task CatAsync(Report report)
    {
        var image = await TestEngine.Shared.ImageAsync(Inmate.Shell);
        await using var box = new TestSandbox(TestEngine.Shared, options =>
            (options.Image, options.Pool.MaxCallsPerContainer) = (image, int.MaxValue)
        );
        var running = await DockerAsync(["run", "--detach", "--rm", .. LockedDown, image, "sleep", "300"]);
        try
        {
            await CompareCatsAsync(report, box.Sandbox, container: running.Trim());
        }
        finally
        {
            await DockerAsync(["rm", "--force", running.Trim()]);
        }
    }

    private static async Task CompareCatsAsync(Report report, Sandbox sandbox, string container)
    {
        var cat = new CommandCall("cat") { Isolation = Isolation.Process, Input = Text };
        await Samples.RateAsync(callers: 1, count: 10 * StartsPerRound, CallAsync);

        var (ours, execs, loops) = (new Samples(), new Samples(), new Samples());
        var (hostTime, ourTime) = (TimeSpan.Zero, new Stopwatch());
        for (var round = 0; round < Rounds; round++)
        {
            var before = Environment.CpuUsage.TotalTime;
            ourTime.Start();
            await RepeatAsync(StartsPerRound, () => ours.TimeAsync(CallAsync));
            ourTime.Stop();
            hostTime += Environment.CpuUsage.TotalTime - before;

            await RepeatAsync(ExecsPerRound, () => execs.TimeAsync(ExecAsync));
            await loops.TimeAsync(LoopAsync);
        }

        var mean = ourTime.Elapsed.TotalMilliseconds / ours.Count;
        var bare = (loops.Median - execs.Median) / StartsPerRound;
        report.Latency("command, process", ours);
        report.Latency("docker exec", execs);
        Report.Line("command, process, back to back, mean", $"{Figure.Round(mean)} ms");
        Report.Line("bare start of cat in a running container, mean", $"{Figure.Round(bare)} ms");
        report.Target("command / bare start", mean / bare, atMost: 2.5);
        report.Target("docker exec / command", execs.Median / mean, atLeast: 25);
        Report.Line(
            "host's processor time for a command",
            $"{Figure.Round(hostTime.TotalMilliseconds / ours.Count)} ms"
        );

        async Task CallAsync() => Check((await sandbox.CallAsync(cat)).EnsureReturned().StdoutText, "foobar");

        async Task ExecAsync() => Check(await DockerAsync(["exec", "-i", container, "cat"], Text), "foobar");

        Task LoopAsync()
        {
            var loop = $"i=0; while [ $i -lt {StartsPerRound} ]; do cat </dev/null || exit; i=$((i+1)); done";
            return DockerAsync(["exec", container, "sh", "-c", loop]);
        }
    }

    private static async Task GraderAsync(Report report)
    {
        var image = await CommandImages.CompilerAsync();
        await using var box = new TestSandbox(TestEngine.Shared, options => options.Image = image);
        var grader = new Grader(box.Sandbox);
        var compiled = (await grader.CompileAsync(Collatz.Submission())).EnsureReturned();

        // The first round also starts the container for the cases' memory limit.
        var (first, later) = (new Samples(), new Samples());
        await first.TimeAsync(GradeAsync);
        await RepeatAsync(Rounds, () => later.TimeAsync(GradeAsync));
        var docker = await TimeDockerRunsAsync(image, compiled.Files["solution"]) * Collatz.Cases.Count;

        Report.Line("grader, 100 cases, with a container's start", $"{Figure.Round(first.Median)} ms");
        report.Latency("grader, 100 cases", later);
        Report.Line($"100 times docker run, from the median of {DockerRuns}", $"{Figure.Round(docker)} ms");
        report.Target("docker run for each / grader", docker / later.Median, atLeast: 50);

        async Task GradeAsync()
        {
            var program = FileBundle.From(compiled);
            var accepted = 0;
            foreach (var test in Collatz.Cases)
            {
                accepted += (await grader.RunAsync(program, test)).Verdict == Verdict.Accepted ? 1 : 0;
            }

            Check($"{accepted} accepted", "96 accepted");
        }
    }

    /// <summary>The median, in milliseconds.</summary>
    private static async Task<double> TimeDockerRunsAsync(string image, ReadOnlyMemory<byte> program)
    {
        using var folder = new TempFolder();
        var path = folder.At("solution");
        await File.WriteAllBytesAsync(path, program);
        await TestProcess.RunAsync(["chmod", "755", path]);

        var runs = new Samples();
        string[] run = ["run", "--rm", "-i", .. LockedDown, $"--volume={path}:/solution:ro", image, "/solution"];
        foreach (var test in Collatz.Cases.Take(DockerRuns))
        {
            var input = System.Text.Encoding.UTF8.GetBytes(test.Input);
            await runs.TimeAsync(async () => Check((await DockerAsync(run, input)).Trim(), test.Answer));
        }

        return runs.Median;
    }

    private static Task<double> RepeatAsync(int count, Func<Task> step) => Samples.RateAsync(callers: 1, count, step);

    private static async Task<string> DockerAsync(string[] arguments, byte[]? input = null)
    {
        var docker = await new TestProcess(["docker", .. arguments]).FinishAsync(input);
        return docker.ExitCode == 0 ? docker.Stdout : throw new InvalidOperationException($"docker failed: {docker}");
    }

    private static void Check(string actual, string expected)
    {
        if (actual != expected)
        {
            throw new InvalidOperationException($"Expected '{expected}', got '{actual}'.");
        }
    }
}
