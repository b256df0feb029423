namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>Real node processes that share a PostgreSQL store, on a real engine.</summary>
[Trait("Suite", "Full")]
public sealed class DeploymentTests(PostgresStore server) : IClassFixture<PostgresStore>, IAsyncLifetime
{
    private readonly GatedJobs _gate = new();

    private TestPostgres Postgres => server.Postgres;

    private Dictionary<string, string?> Store => new() { ["HOOSEGOW_POSTGRES"] = Postgres.ConnectionString };

    public Task InitializeAsync() => Postgres.EmptyAsync();

    public Task DisposeAsync()
    {
        _gate.Dispose();
        return Task.CompletedTask;
    }

    [Fact]
    public async Task A_job_outlives_an_owner_that_is_frozen_and_thawed_one_that_is_killed_and_a_database_restart()
    {
        string[] flags = ["--config", await _gate.WriteConfigAsync(Inmate.PythonSample)];
        await using var first = await new TestNode(flags, Store).StartAsync();
        await GatedJobs.SubmitAsync(first, "sum");
        await Eventually.True(async () => await Postgres.CountAsync("checkpoint IS NOT NULL") == 1);
        await using var second = await new TestNode(flags, Store).StartAsync();

        await first.Process.SignalAsync("STOP");
        await Eventually.True(async () => await Postgres.CountAsync("attempts = 2") == 1);
        await first.Process.SignalAsync("CONT");
        await Eventually.True(async () => await first.CountContainersAsync() == 0);
        Assert.Equal(1, await second.CountContainersAsync());

        await second.Process.KillAsync();
        await Eventually.True(async () => await Postgres.CountAsync("attempts = 3") == 1);

        await Postgres.StopAsync();
        _gate.Open();
        await Postgres.StartAsync();
        await Eventually.True(async () => await Postgres.CountAsync("status = 'succeeded'") == 1);
        await Eventually.True(async () => (await first.Http.GetAsync("/v1/jobs/sum")).IsSuccessStatusCode);
        GatedJobs.CheckResumed(await first.JobEventsAsync("sum"));
    }

    [Fact]
    public async Task A_cluster_of_the_last_release_is_upgraded_node_by_node()
    {
        var config = await _gate.WriteConfigAsync(Inmate.PythonSample, TestNode.FastCluster);
        var seed = $"127.0.0.1:{TestProcess.FreePort()}";
        string[] FlagsAt(string address) => ["--config", config, "--cluster", address, "--seed", seed];
        await using var old = new TestNode(FlagsAt(seed), Store) { Cli = await LastRelease.CliAsync() };
        await old.StartAsync();
        await GatedJobs.SubmitAsync(old, "before");
        await Eventually.True(async () => await Postgres.CountAsync("checkpoint IS NOT NULL") == 1);

        // The new node migrates the store under the old one, which goes on running every job.
        await using var upgraded = await new TestNode(
            FlagsAt($"127.0.0.1:{TestProcess.FreePort()}"),
            Store
        ).StartAsync();
        await Eventually.True(() => upgraded.Process.ToString().Contains("earlier release", StringComparison.Ordinal));
        await GatedJobs.SubmitAsync(upgraded, "during");
        var watch = upgraded.JobEventsAsync("during");
        await Eventually.True(async () => await Postgres.CountAsync("checkpoint IS NOT NULL AND attempts = 1") == 2);
        Assert.Equal(0, await upgraded.CountContainersAsync());

        Assert.Equal(0, await old.StopAsync());
        _gate.Open();

        GatedJobs.CheckResumed(await watch);
        GatedJobs.CheckResumed(await upgraded.JobEventsAsync("before"));

        // Going back works too: the last release reads what this one wrote, and runs what it left.
        await upgraded.StopAsync();
        await old.StartAsync();
        GatedJobs.CheckResumed(await old.JobEventsAsync("during"));
        await GatedJobs.SubmitAsync(old, "after");
        Assert.Equal(210, (await old.JobEventsAsync("after"))[^1].GetProperty("value").GetInt32());
    }
}
