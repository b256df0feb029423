using System.Net;
using System.Text.Json;
using Hoosegow.Actors.Jobs.Storage;
using Microsoft.Data.Sqlite;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>Real node processes, a real engine, and SIGKILL.</summary>
[Trait("Suite", "Full")]
public sealed class CrashTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly GatedJobs _gate = new();

    public void Dispose()
    {
        _folder.Dispose();
        _gate.Dispose();
    }

    [Theory]
    [InlineData("CSharp", "gated_sum")]
    [InlineData("PythonSample", "execute", GatedJobs.Sum)]
    public async Task A_job_finishes_from_its_checkpoint_after_its_host_is_killed(
        string inmate,
        string method,
        string? source = null
    )
    {
        var config = await _gate.WriteConfigAsync(Enum.Parse<Inmate>(inmate), "jobs.max-concurrent-jobs = 1");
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
        _gate.Open();
        await node.StartAsync();

        GatedJobs.CheckResumed(await node.JobEventsAsync("sum"));
        Assert.Equal((0, "210"), ((await watch.FinishAsync()).ExitCode, watch.Lines[^1]));
        await Eventually.True(async () => await node.CountContainersAsync() == 0);
    }

    [Fact]
    public async Task Jobs_resume_by_themselves_when_one_node_of_three_is_killed()
    {
        await using var postgres = await new TestPostgres().StartAsync();
        var ports = Enumerable.Range(0, 3).Select(_ => $"127.0.0.1:{TestProcess.FreePort()}").ToArray();
        var config = await _gate.WriteConfigAsync(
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
                await GatedJobs.SubmitAsync(nodes[0], id);
            }

            // From here on only the database is asked anything.
            using var database = Database.Open(new JobOptions { Postgres = postgres.ConnectionString });
            await Eventually.True(async () => await postgres.CountAsync("checkpoint IS NOT NULL") == ids.Count);

            await nodes[0].Process.KillAsync();
            _gate.Open();
            await Eventually.True(async () =>
                (await new JobCatalog(database).CountAsync(scope: default, default)).GetValueOrDefault("succeeded")
                == ids.Count
            );

            var histories = await Task.WhenAll(ids.Select(nodes[1].JobEventsAsync));
            Assert.All(histories, events =>
                Assert.Equal(
                    210,
                    Assert.Single(events, e => GatedJobs.Kind(e) == "result").GetProperty("value").GetInt32()
                )
            );
            var resumed = histories.Where(events => events[^1].GetProperty("attempt").GetInt32() > 1).ToList();
            Assert.Equal(2, resumed.Count);
            Assert.All(resumed, GatedJobs.CheckResumed);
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
}
