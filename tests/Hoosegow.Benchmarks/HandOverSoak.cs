using System.Diagnostics;
using System.Text.Json;

namespace Hoosegow.Benchmarks;

/// <summary>
/// Two hosts without a cluster replace each other on one PostgreSQL, as in a deployment, while jobs keep coming. Every
/// third owner is killed, and the others are stopped.
/// </summary>
internal sealed class HandOverSoak(TestPostgres postgres, TempFolder folder, string image)
{
    private const int HandOvers = 18;
    private const int KillEvery = 3;
    private const int Steps = 30;

    // The lock is on a file that all containers share, so an attempt that overlaps another finds it taken.
    private const string Job = """
        import fcntl, hoosegow, time
        lock = open('/locks/' + name)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RuntimeError('run by both')
        done, total = hoosegow.last_checkpoint([0, 0])
        for step in range(done + 1, steps + 1):
            time.sleep(0.1)
            total += step
            hoosegow.emit(step)
            hoosegow.save_checkpoint([step, total])
        total
        """;

    private readonly Samples _afterKill = new();
    private readonly Samples _afterStop = new();
    private int _submitted;
    private int _containersLeft;

    public static async Task RunAsync(Report report)
    {
        await using var postgres = await new TestPostgres().StartAsync();
        using var folder = new TempFolder();
        await TestProcess.RunAsync(["chmod", "755", Directory.CreateDirectory(folder.At("locks")).FullName]);
        var soak = new HandOverSoak(postgres, folder, await TestEngine.Shared.ImageAsync(Inmate.PythonSample));
        await soak.ReplaceHostsAsync(report);
    }

    private async Task ReplaceHostsAsync(Report report)
    {
        var clock = Stopwatch.StartNew();
        var owner = await NewNode().StartAsync();
        try
        {
            await SubmitAsync(owner);
            for (var turn = 1; turn <= HandOvers; turn++)
            {
                owner = await HandOverAsync(owner, isKilled: turn % KillEvery == 0);
            }

            await Eventually.True(async () => await postgres.CountAsync("finished_at IS NULL") == 0);
            Report.Line($"{_submitted} jobs in {clock.Elapsed.TotalSeconds:0} s", $"{HandOvers} hand-overs");
            await JudgeAsync(owner, report);
        }
        finally
        {
            await owner.DisposeAsync();
        }
    }

    private async Task<TestNode> HandOverAsync(TestNode owner, bool isKilled)
    {
        await using var leaving = owner;
        var next = await NewNode().StartAsync();
        await SubmitAsync(next);
        await Task.Delay(Random.Shared.Next(500, 2500));

        var before = await OwnerAsync();
        await (isKilled ? _afterKill : _afterStop).TimeAsync(async () =>
        {
            await (isKilled ? leaving.Process.KillAsync() : leaving.Process.SignalAsync("TERM"));
            await Eventually.True(async () => await OwnerAsync() is { } now && now != before);
        });
        await leaving.Process.FinishAsync();
        _containersLeft += isKilled ? 0 : await leaving.CountContainersAsync();
        return next;
    }

    private async Task<string?> OwnerAsync() => (string?)await postgres.ScalarAsync("SELECT id FROM hoosegow_hosts");

    private async Task SubmitAsync(TestNode node)
    {
        for (var count = 0; count < 6; count++)
        {
            var id = $"j{_submitted++}";
            folder.Write($"locks/{id}", "");
            var source = JsonSerializer.Serialize($"name, steps = '{id}', {Steps}\n{Job}");
            var answer = await node.PostAsync(
                "/v1/jobs",
                $$"""{"id":"{{id}}","method":"execute","args":[{{source}}]}"""
            );
            answer.EnsureSuccessStatusCode();
        }
    }

    private async Task JudgeAsync(TestNode node, Report report)
    {
        var histories = new List<List<JsonElement>>();
        for (var job = 0; job < _submitted; job++)
        {
            histories.Add(await node.JobEventsAsync($"j{job}"));
        }

        var ends = histories.SelectMany(events => events).Where(line => Kind(line) == "attempt_failed").ToList();
        var planned = ends.Count(line => line.GetRawText().Contains("as planned", StringComparison.Ordinal));
        var attempts = histories.Sum(events => events[^1].GetProperty("attempt").GetInt32());
        Report.Line("attempts cut short", $"{planned} by a stop, {ends.Count - planned} by a kill");
        report.Latency("from SIGTERM to a new owner", _afterStop);
        report.Target("seconds from SIGKILL to a new owner, longest", _afterKill.P99 / 1000, atMost: 10);
        report.Target("jobs lost, failed or run by both at once", histories.Count(IsWrong), atMost: 0);
        report.Target("attempts that stops used up", attempts - _submitted - (ends.Count - planned), atMost: 0);
        report.Target("containers left by hosts that stopped", _containersLeft, atMost: 0);
    }

    private static string? Kind(JsonElement line) => line.GetProperty("event").GetString();

    private static bool IsWrong(List<JsonElement> events)
    {
        var steps = events
            .Where(line => Kind(line) == "yield")
            .Select(line => line.GetProperty("values")[0].GetInt32());
        var hasSum = events[^1].TryGetProperty("value", out var sum) && sum.GetInt32() == Steps * (Steps + 1) / 2;
        return !hasSum || !steps.Distinct().SequenceEqual(Enumerable.Range(1, Steps));
    }

    private TestNode NewNode()
    {
        var config = folder.Write(
            "node.conf",
            $$"""
            hoosegow.image = "{{image}}"
            hoosegow.pool.warm = 0
            hoosegow.container.mounts = [{ source = "{{folder.At("locks")}}", target = "/locks" }]
            jobs.max-concurrent-jobs = 6
            """
        );
        return new TestNode(["--config", config], new() { ["HOOSEGOW_POSTGRES"] = postgres.ConnectionString });
    }
}
