using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Tests;

public sealed class PostgresJobs : JobSuite, IClassFixture<PostgresStore>
{
    private readonly TestPostgres _server;

    public PostgresJobs(PostgresStore store)
        : base(store) => _server = store.Postgres;

    internal override string RefuseEvents => "ALTER TABLE hoosegow_journal ADD CONSTRAINT refuse CHECK (false)";

    internal override string AllowEvents => "ALTER TABLE hoosegow_journal DROP CONSTRAINT refuse";

    [Fact]
    public async Task A_host_that_has_lost_a_job_can_store_nothing_of_it()
    {
        await StartAsync();
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        var stale = await AttemptAsync(1);
        await Jobs.WatchAsync("a").FirstAsync();
        await QueryAsync(
            """
            INSERT INTO hoosegow_hosts VALUES ('other', 'other', 9000000000000000);
            UPDATE hoosegow_jobs SET host = 'other'
            """
        );

        stale.Say("checkpoint", "stale");
        stale.Say("return", "stale");
        await Eventually.True(() => Engine.Live.Count == 0);
        await QueryAsync("DELETE FROM hoosegow_hosts WHERE id = 'other'");

        var current = await AttemptAsync(2);
        current.Say("return", "current");
        Assert.DoesNotContain("stale", System.Text.Encoding.ASCII.GetString(current.LastInput));
        Assert.Equal("current", (await ResultAsync("a")).GetValue<string>());
        Assert.Equal(["1 CallStarted", "1 AttemptFailed", "2 CallStarted", "2 CallResult"], await KindsAsync("a"));
    }

    [Fact]
    public async Task Losing_every_connection_costs_a_running_job_nothing()
    {
        await StartAsync();
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        var container = await AttemptAsync(1);
        await Jobs.WatchAsync("a").FirstAsync();

        // The write of the result waits for this lock, and loses its connection there.
        await using (var blocker = Connect())
        {
            await blocker.OpenAsync();
            await new Sql(blocker, default).RunAsync("BEGIN; LOCK TABLE hoosegow_journal");
            container.Say("return", 1);
            await Eventually.True(async () => await QueryAsync("SELECT 1 FROM pg_locks WHERE NOT granted") is [_, ..]);
            await QueryAsync(
                "SELECT COUNT(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE application_name = 'hoosegow'"
            );
        }

        await Eventually.True(async () => await QueryAsync("SELECT COUNT(finished_at) FROM hoosegow_jobs") is [1]);
        Assert.Equal([2L], await QueryAsync("SELECT COUNT(*) FROM hoosegow_journal"));
        Assert.Single(Engine.All);
    }

    [Fact]
    public async Task News_of_a_write_reaches_another_host()
    {
        using var writer = Database.Open(Options());
        using var listener = Database.Open(Options());
        var heard = new TaskCompletionSource<News>();
        listener.Heard += news => heard.TrySetResult(news);

        // Until the listener has connected, news is lost.
        await Eventually.True(async () =>
        {
            await writer.UseAsync(Lane.Running, sql => writer.AnnounceAsync(sql, new News(Job: 7)));
            return heard.Task.IsCompleted;
        });

        Assert.Equal(new News(Job: 7), await heard.Task);
    }

    [Fact]
    public async Task While_the_database_is_down_a_submit_fails_and_a_running_job_is_not_lost()
    {
        await StartAsync();
        await Jobs.SubmitAsync(new Call("m") { Id = "running" });
        await Jobs.WatchAsync("running").FirstAsync();
        await _server.StopAsync();

        Assert.Contains(
            "The job store failed",
            (
                await Assert.ThrowsAsync<JobStoreException>(() => Jobs.SubmitAsync(new Call("m") { Id = "refused" }))
            ).Message
        );
        (await AttemptAsync(1)).Say("stdout", "cannot be stored");

        // Another host could take over now, so this one stops the job.
        await Eventually.True(() => Engine.Live.Count == 0);
        await _server.StartAsync();

        (await AttemptAsync(2)).Say("return", 1);
        (await ResultAsync("running")).Is(CallStatus.Returned);
        Assert.Null(await Jobs.GetAsync("refused"));
    }
}
