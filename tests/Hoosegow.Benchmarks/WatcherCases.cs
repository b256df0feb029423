using System.Diagnostics;
using Hoosegow.Actors.Jobs;

namespace Hoosegow.Benchmarks;

/// <summary>What idle watchers cost their host, and a job that runs beside them. Each watches a job of its own.</summary>
internal sealed class WatcherCases(JobClient jobs)
{
    private const int Many = 1000;
    private const int Rounds = 3;
    private const int JobsPerRound = 100;
    private static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(4);

    private int _submitted;

    public static async Task RunAsync(Report report)
    {
        using var folder = new TempFolder();
        await using var postgres = await new TestPostgres().StartAsync();
        await RunAsync(report, "SQLite", options => options.Data = folder.Path);
        await RunAsync(report, "PostgreSQL", options => options.Postgres = postgres.ConnectionString);
    }

    private static async Task RunAsync(Report report, string store, Action<JobOptions> chooseStore)
    {
        var image = await TestEngine.Shared.ImageAsync(Inmate.Aot);
        await using var host = await TestHost.StartAsync(akka => akka.WithHoosegowJobs(ParkWhatRaises, sandbox =>
            {
                sandbox.Image = image;
                sandbox.Isolation = Isolation.Shared;
                sandbox.Pool.MaxCallsPerContainer = int.MaxValue;
            }));
        await new WatcherCases(JobClient.For(host.System)).CompareAsync(report, store);

        // A job that raises then waits an hour for its next attempt, which makes it one to watch in vain.
        void ParkWhatRaises(JobOptions options)
        {
            chooseStore(options);
            options.RetryOn.Add(CallStatus.Raised);
            options.MinBackoff = options.MaxBackoff = TimeSpan.FromHours(1);
        }
    }

    private async Task CompareAsync(Report report, string store)
    {
        for (var job = 0; job < Many; job++)
        {
            await jobs.SubmitAsync(new Call("no_such_method") { Id = $"parked-{job}" });
        }

        await jobs.WatchAsync($"parked-{Many - 1}").FirstAsync(stored => stored.Event is AttemptFailed);
        await MeasureAsync(Many);

        List<Cost> one = [];
        List<Cost> many = [];
        for (var round = 0; round < Rounds; round++)
        {
            one.Add(await MeasureAsync(watchers: 1));
            many.Add(await MeasureAsync(Many));
        }

        var (few, crowd) = (Median(one), Median(many));
        Report.Line($"{store}, idle host with 1 and 1,000 watchers", $"{few.Cpu:P2} and {crowd.Cpu:P2} of a core");
        Report.Line($"{store}, a small job beside them", $"{few.JobMs:0.0} and {crowd.JobMs:0.0} ms");
        report.Target($"{store}, idle processor time, 1,000 / 1 watchers", crowd.Cpu / few.Cpu, atMost: 1.5);
        report.Target($"{store}, a job's time, 1,000 / 1 watchers", crowd.JobMs / few.JobMs, atMost: 1.1);
    }

    private async Task<Cost> MeasureAsync(int watchers)
    {
        using var done = new CancellationTokenSource();
        var watches = Enumerable.Range(0, watchers).Select(job => WatchAsync($"parked-{job}", done.Token)).ToList();

        // Long enough for each to have read its job's history.
        await Task.Delay(IdleTime);
        var before = Environment.CpuUsage.TotalTime;
        await Task.Delay(IdleTime);
        var cpu = (Environment.CpuUsage.TotalTime - before) / IdleTime;

        var clock = Stopwatch.StartNew();
        for (var job = 0; job < JobsPerRound; job++)
        {
            var id = $"small-{_submitted++}";
            await jobs.SubmitAsync(new Call("count", 3) { Id = id });
            (await jobs.WaitAsync(id)).Is(CallStatus.Returned);
        }

        var jobMs = clock.Elapsed.TotalMilliseconds / JobsPerRound;
        if (watches.Exists(watch => watch.IsCompleted))
        {
            throw new InvalidOperationException("A watcher ended early, so fewer were measured.");
        }

        await done.CancelAsync();
        await Task.WhenAll(watches).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return new Cost(cpu, jobMs);
    }

    private async Task WatchAsync(string id, CancellationToken done) =>
        await jobs.WatchAsync(id, after: 0, done).CountAsync(done);

    private static Cost Median(List<Cost> costs) =>
        new(
            costs.Select(cost => cost.Cpu).Order().ElementAt(costs.Count / 2),
            costs.Select(cost => cost.JobMs).Order().ElementAt(costs.Count / 2)
        );

    private sealed record Cost(double Cpu, double JobMs);
}
