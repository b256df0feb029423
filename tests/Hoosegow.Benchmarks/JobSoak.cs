using System.Diagnostics;
using Microsoft.Data.Sqlite;

namespace Hoosegow.Benchmarks;

internal static class JobSoak
{
    private const int Jobs = 200;

    /// <summary>The node is killed again and again, while jobs are being submitted and while they run.</summary>
    public static async Task KillsAsync(Report report)
    {
        using var folder = new TempFolder();
        await using var node = new TestNode([
            "--image",
            await TestEngine.Shared.ImageAsync(Inmate.PythonSample),
            "--data",
            folder.Path,
            "--set",
            "pool.warm=0",
            "--set",
            "jobs.max-concurrent-jobs=8",
            "--set",
            "jobs.max-attempts=1000",
        ]);
        static int Steps(int job) => 5 + (job % 20);
        var (clock, acknowledged, kills) = (Stopwatch.StartNew(), 0, 0);
        await node.StartAsync();
        for (
            ;
            (await node.GetAsync("/v1/status")).GetProperty("jobs") is var counts
                && counts.GetProperty("succeeded").GetInt32() + counts.GetProperty("failed").GetInt32() < Jobs;
            kills++
        )
        {
            var submitting = Task.Run(async () =>
            {
                for (; acknowledged < Jobs; acknowledged++)
                {
                    (
                        await node.PostAsync(
                            "/v1/jobs",
                            $$"""{"id":"j{{acknowledged}}","method":"slow_sum","args":[{{Steps(acknowledged)}}]}"""
                        )
                    ).EnsureSuccessStatusCode();
                    await Task.Delay(100);
                }
            });
            await Task.Delay(Random.Shared.Next(1000, 8000));
            await node.Process.KillAsync();
            await submitting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await node.StartAsync();
            ArgumentOutOfRangeException.ThrowIfGreaterThan(clock.Elapsed, TimeSpan.FromMinutes(30));
        }

        // A watch stops at the first result, so the journal itself is counted to show that nothing follows it.
        await using var journal = new SqliteConnection($"Data Source={folder.At("jobs.db")};Pooling=false");
        await journal.OpenAsync();
        var stored = (
            await new Actors.Jobs.Storage.Sql(journal, default).QueryAsync(
                "SELECT id, COUNT(*) FROM hoosegow_jobs JOIN hoosegow_journal ON persistence_id = 'job-' || number GROUP BY id",
                row => (row.GetString(0), row.GetInt32(1))
            )
        ).ToDictionary();
        var (wrong, attempts) = (0, 0);
        for (var job = 0; job < Jobs; job++)
        {
            var events = await node.JobEventsAsync($"j{job}");
            attempts += events[^1].GetProperty("attempt").GetInt32();
            var steps = events
                .Where(line => line.TryGetProperty("values", out _))
                .Select(line => line.GetProperty("values")[0].GetInt32())
                .Distinct();
            var isRight =
                events[^1].TryGetProperty("value", out var value)
                && value.GetInt32() == Steps(job) * (Steps(job) + 1) / 2;
            wrong +=
                isRight && events.Count == stored[$"j{job}"] && steps.SequenceEqual(Enumerable.Range(1, Steps(job)))
                    ? 0
                    : 1;
        }

        Report.Line($"{Jobs} jobs in {clock.Elapsed.TotalSeconds:0} s", $"{kills} SIGKILLs, {attempts} attempts");
        report.Target("jobs without exactly one right result and every step", wrong, atMost: 0);
        report.Target("containers left", await node.CountContainersAsync(), atMost: 0);
    }

    /// <summary>Longer than any timeout in the client libraries, with a watcher connected throughout.</summary>
    public static async Task SilenceAsync(Report report)
    {
        using var folder = new TempFolder();
        await using var node = await new TestNode([
            "--image",
            await TestEngine.Shared.ImageAsync(Inmate.PythonSample),
            "--data",
            folder.Path,
        ]).StartAsync();
        await node.PostAsync(
            "/v1/jobs",
            """{"id":"quiet","method":"execute","args":["import time; time.sleep(185)"]}"""
        );

        var watch = await TestProcess.RunCliAsync("job", "watch", "quiet", "--json", "--node", node.Url);

        var result = System.Text.Json.JsonElement.Parse(watch.Lines[^1]);
        report.Target(
            "seconds of silence before the job returned",
            watch.ExitCode == 0 ? result.GetProperty("run_ms").GetDouble() / 1000 : 0,
            atLeast: 180
        );
        report.Target("attempts", result.GetProperty("attempt").GetInt32(), atMost: 1);
    }
}
