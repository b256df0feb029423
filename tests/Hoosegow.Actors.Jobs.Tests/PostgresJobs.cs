using Akka.Actor;

namespace Hoosegow.Actors.Jobs.Tests;

public sealed class PostgresJobs(PostgresJobs.Server server) : JobSuite, IClassFixture<PostgresJobs.Server>
{
    public override Task InitializeAsync() =>
        QueryAsync("DROP TABLE IF EXISTS hoosegow_format, hoosegow_jobs, hoosegow_calls, hoosegow_journal");

    [Fact]
    public async Task A_stale_attempt_cannot_overwrite_the_result()
    {
        // Two hosts that know nothing of each other are what the two sides of a partition become.
        var cutOff = await StartAsync();
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        await Jobs.WatchAsync("a").FirstAsync();
        await StartAsync();
        var (stale, current) = (await AttemptAsync(1), await AttemptAsync(2));
        current.Say("return", "current");
        await ResultAsync("a");

        stale.Say("stdout", "stale");
        stale.Say("return", "stale");
        await Eventually.True(() => Engine.Live.Count == 0);
        await Eventually.True(async () =>
            (
                await cutOff.System.ActorSelection("/user/hoosegow-jobs-region/1").Ask<ActorIdentity>(new Identify(0))
            ).Subject
                is null
        );

        Assert.Equal("current", (await ResultAsync("a")).GetValue<string>());
        Assert.Equal([4L], await QueryAsync("SELECT COUNT(*) FROM hoosegow_journal"));
        Assert.Equal(["1 CallStarted", "1 AttemptFailed", "2 CallStarted", "2 CallResult"], await KindsAsync("a"));
    }

    [Fact]
    public async Task While_the_database_is_down_a_submit_fails_and_a_running_job_is_not_lost()
    {
        await StartAsync();
        await Jobs.SubmitAsync(new Call("m") { Id = "running" });
        await Jobs.WatchAsync("running").FirstAsync();
        await server.Postgres.StopAsync();

        Assert.Contains(
            "The job store failed",
            (
                await Assert.ThrowsAsync<JobStoreException>(() => Jobs.SubmitAsync(new Call("m") { Id = "refused" }))
            ).Message
        );
        (await AttemptAsync(1)).Say("stdout", "cannot be stored");
        await Eventually.True(() => Engine.Live.Count == 0);
        await server.Postgres.StartAsync();

        (await AttemptAsync(2)).Say("return", 1);
        (await ResultAsync("running")).Is(CallStatus.Returned);
        Assert.Null(await Jobs.GetAsync("refused"));
    }

    internal override JobOptions Options() => new() { Postgres = server.Postgres.ConnectionString };

    internal override Npgsql.NpgsqlConnection Connect() => new($"{server.Postgres.ConnectionString};Pooling=false");

    public sealed class Server : IAsyncLifetime
    {
        internal TestPostgres Postgres { get; } = new();

        public Task InitializeAsync() => Postgres.StartAsync();

        public async Task DisposeAsync() => await Postgres.DisposeAsync();
    }
}
