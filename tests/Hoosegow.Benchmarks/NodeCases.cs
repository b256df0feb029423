using Akka.Actor;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Jobs;

namespace Hoosegow.Benchmarks;

/// <summary>What other processes add: a worker's, a node's over HTTP, and one's with a long history of jobs.</summary>
internal static class NodeCases
{
    public static async Task ClusterAsync(Report report)
    {
        var (seed, port) = (TestProcess.FreePort(), TestProcess.FreePort());
        await using var caller = await TestHost.JoinAsync(seed, seed, akka => akka.WithHoosegowProxy());
        await using var worker = await new TestNode([
            "--image",
            await TestEngine.Shared.ImageAsync(Inmate.Aot),
            "--isolation",
            "shared",
            "--set",
            "pool.max-calls-per-container=1000000",
            "--cluster",
            $"127.0.0.1:{port}",
            "--seed",
            $"127.0.0.1:{seed}",
        ]).StartAsync();
        await using var local = await TestSandbox.StartAsync(Inmate.Aot, options =>
            (options.Isolation, options.Pool.MaxCallsPerContainer) = (Isolation.Shared, int.MaxValue)
        );
        var remote = Sandbox.For(caller.System);

        // A worker answers a pulse for a call that it does not have at once, so this is a bare Ask with Hyperion.
        var door = await caller
            .System.ActorSelection($"akka.tcp://hoosegow@127.0.0.1:{port}/user/hoosegow-worker")
            .ResolveOne(Eventually.Patience);
        Func<Task>[] subjects =
        [
            () => IsolationCases.ReverseAsync(remote),
            () => IsolationCases.ReverseAsync(local.Sandbox),
            () => door.Ask<Gone>(new Pulse(0, 0, 0, false)),
        ];

        // In a tight loop of Asks the transport's threads never sleep. While a call runs in its container, they do.
        Show("", await Samples.CompareAsync(12, 10, 1000, subjects), isOurs: true);
        Show(", each after a pause", await Samples.CompareFromRestAsync(2000, subjects), isOurs: null);

        void Show(string how, Samples[] times, bool? isOurs)
        {
            report.Latency($"shared, on another node{how}", times[0], isOurs);
            report.Latency($"shared, local{how}", times[1]);
            report.Latency($"bare remote Ask{how}", times[2]);
            report.Target(
                $"remote / (local + 2 Asks), median{how}",
                times[0].Median / (times[1].Median + (2 * times[2].Median)),
                atMost: 1
            );
        }
    }

    public static async Task HttpAsync(Report report)
    {
        const string Token = "benchmark";
        var image = await TestEngine.Shared.ImageAsync(Inmate.Aot);
        await using var node = await new TestNode(
            ["--image", image, "--isolation", "shared", "--set", "pool.max-calls-per-container=1000000"],
            new() { ["HOOSEGOW_TOKEN"] = Token }
        ).StartAsync();
        await using var local = await TestSandbox.StartAsync(Inmate.Aot, options =>
            (options.Isolation, options.Pool.MaxCallsPerContainer) = (Isolation.Shared, int.MaxValue)
        );
        using var client = new LeanHttpClient(
            node.Url,
            "/v1/calls",
            """{"method":"reverse","args":["foobar"]}""",
            Token
        );

        var times = await Samples.CompareAsync(warmUp: 12, rounds: 10, perRound: 1000, OverHttpAsync, () =>
            IsolationCases.ReverseAsync(local.Sandbox)
        );
        report.Latency("shared, over HTTP on one connection", times[0], isOurs: true);
        report.Latency("shared, in process", times[1]);
        report.Target("over HTTP / in process, median", times[0].Median / times[1].Median, atMost: 1.6);

        Task OverHttpAsync()
        {
            client.Send(expected: "\"value\":\"raboof\""u8);
            return Task.CompletedTask;
        }
    }

    public static async Task JobStartUpAsync(Report report)
    {
        using var folder = new TempFolder();
        var image = await TestEngine.Shared.ImageAsync(Inmate.Aot);
        var figures = new List<(double Time, long Memory)>();
        foreach (var (from, to) in new[] { (0, 1000), (1000, 10_000) })
        {
            await using (
                var host = await TestHost.StartAsync(akka =>
                    akka.WithHoosegowJobs(
                        jobs => jobs.Data = folder.Path,
                        sandbox => (sandbox.Image, sandbox.Isolation) = (image, Isolation.Shared)
                    )
                )
            )
            {
                var (jobs, next) = (JobClient.For(host.System), from);
                var rate = await Samples.RateAsync(1, 1, async () =>
                {
                    await Samples.RateAsync(1, to - from, () =>
                        jobs.SubmitAsync(new Call("count", 3) { Id = $"job-{next++}" })
                    );
                    await Eventually.True(
                        async () => (await jobs.CountAsync(default)).GetValueOrDefault("succeeded") == to,
                        TimeSpan.FromMinutes(20)
                    );
                });
                Report.Line($"running {to - from} small jobs on SQLite", $"{rate * (to - from):0} a second");
            }

            var (times, memory) = (new Samples(), new List<long>());
            while (times.Count < 5)
            {
                await using var node = new TestNode(["--image", image, "--data", folder.Path, "--set", "pool.warm=0"]);
                await times.TimeAsync(async () => await (await node.StartAsync()).GetAsync($"/v1/jobs/job-{to - 1}"));
                await Task.Delay(2000);
                memory.Add(System.Diagnostics.Process.GetProcessById(node.Process.Id).WorkingSet64);
            }

            figures.Add((times.Median, memory.Order().ElementAt(2)));
            Report.Line(
                $"a node with {to} finished jobs",
                $"starts in {figures[^1].Time:0} ms, then holds {figures[^1].Memory >> 20} MiB"
            );
        }

        report.Target("start-up time, 10,000 / 1,000 jobs", figures[1].Time / figures[0].Time, atMost: 1.2);
        report.Target("memory, 10,000 / 1,000 jobs", figures[1].Memory / (double)figures[0].Memory, atMost: 1.1);
    }
}
