using System.Net;
using System.Text.Json;
using Hoosegow.Actors.Jobs.Storage;
using Microsoft.Data.Sqlite;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>Real node processes, a real engine, and SIGKILL.</summary>
[Trait("Suite", "Full")]
public sealed class CrashTests : IDisposable
{
    private const int Steps = 20;

    // Cannot pass step 10 before the test opens the gate. The C# test inmate has the same as a method.
    private const string GatedSum = """
        import hoosegow, os, time
        done, total = hoosegow.last_checkpoint([0, 0])
        for step in range(done + 1, 21):
            while step > 10 and not os.path.exists('/gate/open'):
                time.sleep(0.05)
            total += step
            hoosegow.emit(step)
            hoosegow.save_checkpoint([step, total])
        total
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("CSharp", "gated_sum")]
    [InlineData("PythonSample", "execute", GatedSum)]
    public async Task A_job_finishes_from_its_checkpoint_after_its_host_is_killed(
        string inmate,
        string method,
        string? source = null
    )
    {
        var config = await WriteGatedConfigAsync(Enum.Parse<Inmate>(inmate), "jobs.max-concurrent-jobs = 1");
        await using var node = await new TestNode(["--config", config, "--data", _folder.At("data")]).StartAsync();
        string[] call = source is null ? [method] : [method, JsonSerializer.Serialize(source)];
        var submitted = await TestProcess.RunCliAsync(["job", "submit", "--node", node.Url, "--id", "sum", .. call]);
        Assert.Equal("sum\n", submitted.Stdout);
        await using var watch = TestProcess.StartCli(["job", "watch", "sum", "--node", node.Url]);
        await Eventually.True(() => watch.Lines.Contains("10"));
        await Eventually.True(HasCheckpointInSqliteAsync);

        // The job has every place that jobs have, and a call is not held up by it.
        var reversed = await node.PostAsync("/v1/calls", """{"method":"reverse","args":["abc"]}""");
        Assert.Contains("\"cba\"", await reversed.Content.ReadAsStringAsync());
        await node.Process.KillAsync();
        OpenGate();
        await node.StartAsync();

        CheckResumed(await node.JobEventsAsync("sum"), Steps);
        Assert.Equal((0, "210"), ((await watch.FinishAsync()).ExitCode, watch.Lines[^1]));
        await Eventually.True(async () => await node.CountContainersAsync() == 0);
    }

    [Fact]
    public async Task Jobs_resume_by_themselves_when_one_node_of_three_is_killed()
    {
        await using var postgres = await new TestPostgres().StartAsync();
        var ports = Enumerable.Range(0, 3).Select(_ => $"127.0.0.1:{TestProcess.FreePort()}").ToArray();
        var config = await WriteGatedConfigAsync(
            Inmate.PythonSample,
            $"jobs.max-concurrent-jobs = 2\n{TestNode.FastCluster}"
        );
        var nodes = Array.ConvertAll(ports, port => new TestNode(
            ["--config", config, "--cluster", port, "--seed", ports[0]],
            new() { ["HOOSEGOW_POSTGRES"] = postgres.ConnectionString }
        ));
        try
        {
            await Task.WhenAll(nodes.Select(node => node.StartAsync()));
            await Eventually.True(async () =>
                (await nodes[0].GetAsync("/v1/status")).GetProperty("capacity").GetInt32() == 24
            );
            var ids = Enumerable.Range(0, 6).Select(i => $"sum-{i}").ToList();
            foreach (var id in ids)
            {
                string[] args = [GatedSum];
                var job = JsonSerializer.Serialize(
                    new
                    {
                        id,
                        method = "execute",
                        args,
                    }
                );
                Assert.Equal(HttpStatusCode.Accepted, (await nodes[0].PostAsync("/v1/jobs", job)).StatusCode);
            }

            // From here on only the database is asked anything.
            using var database = Database.Open(new JobOptions { Postgres = postgres.ConnectionString });
            var store = new JobStore(database);
            await Eventually.True(async () =>
                (await Task.WhenAll(ids.Select((_, i) => store.LoadAsync(i + 1)))).All(job =>
                    job?.Call.Checkpoint is not null
                )
            );

            // The oldest node, which also has the shard coordinator.
            await nodes[0].Process.KillAsync();
            OpenGate();
            await Eventually.True(async () =>
                (await new JobCatalog(database).CountAsync(default)).GetValueOrDefault("succeeded") == ids.Count
            );

            var histories = await Task.WhenAll(ids.Select(nodes[1].JobEventsAsync));
            Assert.All(histories, events =>
                Assert.Equal(210, Assert.Single(events, e => Kind(e) == "result").GetProperty("value").GetInt32())
            );
            var resumed = histories.Where(events => events[^1].GetProperty("attempt").GetInt32() > 1).ToList();
            Assert.InRange(resumed.Count, 2, 6);
            Assert.All(resumed, events => CheckResumed(events, Steps));
        }
        catch (Exception e)
        {
            throw new InvalidOperationException(
                $"The nodes said:\n{string.Join('\n', nodes.Select(node => node.Process))}",
                e
            );
        }
        finally
        {
            await Task.WhenAll(nodes.Select(node => node.DisposeAsync().AsTask()));
        }
    }

    [Fact]
    public async Task A_second_process_on_the_same_folder_is_refused()
    {
        await using var first = await new TestNode([
            "--image",
            "none",
            "--set",
            "images.pull=never",
            "--data",
            _folder.Path,
        ]).StartAsync(waitUntilReady: false);

        var second = await TestProcess.RunCliAsync(
            "serve",
            "--image",
            "none",
            "--set",
            "images.pull=never",
            "--listen",
            "127.0.0.1:0",
            "--data",
            _folder.Path
        );

        Assert.Equal(2, second.ExitCode);
        Assert.Contains("only one process", second.Stderr);
    }

    [Fact]
    public async Task On_a_full_disk_a_submit_fails_and_what_was_acknowledged_stays()
    {
        string[] smallDisk =
        [
            "unshare",
            "--user",
            "--map-root-user",
            "--mount",
            "sh",
            "-c",
            "mount -t tmpfs -o size=1m none \"$0\" && exec \"$@\"",
            _folder.Path,
        ];
        await using var node = await new TestNode(
            ["--image", "none", "--set", "images.pull=never", "--data", _folder.Path],
            wrapper: smallDisk
        ).StartAsync(waitUntilReady: false);
        var acknowledged = 0;
        HttpResponseMessage response;
        while (
            (
                response = await node.PostAsync(
                    "/v1/jobs",
                    $$"""{"id":"j{{acknowledged}}","method":"m","args":["{{new string('x', 100_000)}}"]}"""
                )
            ).IsSuccessStatusCode
        )
        {
            Assert.InRange(++acknowledged, 1, 10);
        }

        Assert.Equal(HttpStatusCode.ServiceUnavailable, response.StatusCode);
        Assert.Contains("disk is full", await response.Content.ReadAsStringAsync());
        Assert.Equal(acknowledged, (await node.GetAsync("/v1/jobs")).GetProperty("jobs").GetArrayLength());
    }

    /// <summary>A node's configuration, with the gate's folder mounted in each container.</summary>
    private async Task<string> WriteGatedConfigAsync(Inmate inmate, string more)
    {
        var image = await TestEngine.Shared.ImageAsync(inmate);
        var gate = Directory.CreateDirectory(_folder.At("gate")).FullName;
        await TestProcess.RunAsync(["chmod", "755", gate]);
        return _folder.Write(
            "node.conf",
            $$"""
            hoosegow.image = "{{image}}"
            hoosegow.pool.warm = 0
            hoosegow.container.mounts = [{ source = "{{gate}}", target = "/gate" }]
            {{more}}
            """
        );
    }

    private void OpenGate() => _folder.Write("gate/open", "");

    private async Task<bool> HasCheckpointInSqliteAsync()
    {
        var file = _folder.At("data/jobs.db");
        await using var connection = new SqliteConnection($"Data Source={file};Mode=ReadOnly;Pooling=false");
        await connection.OpenAsync();
        var jobs = await new Sql(connection, CancellationToken.None).QueryAsync(
            "SELECT number FROM hoosegow_jobs WHERE checkpoint IS NOT NULL",
            row => row.GetInt64(0)
        );
        return jobs.Count > 0;
    }

    private static string? Kind(JsonElement line) => line.GetProperty("event").GetString();

    private static void CheckResumed(List<JsonElement> events, int n)
    {
        var steps = events.Where(e => Kind(e) == "yield").Select(e => e.GetProperty("values")[0].GetInt32()).ToList();

        Assert.Equal(n * (n + 1) / 2, Assert.Single(events, e => Kind(e) == "result").GetProperty("value").GetInt32());
        Assert.Contains(events, e => Kind(e) == "started" && e.GetProperty("attempt").GetInt32() == 2);
        Assert.Equal(Enumerable.Range(1, n), steps.Distinct());
        Assert.Single(steps, step => step == 1);
        Assert.Equal(Enumerable.Range(1, events.Count), events.Select(e => e.GetProperty("offset").GetInt32()));
    }
}
