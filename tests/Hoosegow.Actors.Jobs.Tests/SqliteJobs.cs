using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Tests;

public sealed class SqliteJobs() : JobSuite(new SqliteStore())
{
    [Fact]
    public async Task A_store_from_a_later_version_is_refused_and_left_alone()
    {
        await QueryAsync("CREATE TABLE hoosegow_format (version INTEGER); INSERT INTO hoosegow_format VALUES (99)");

        Assert.Contains("format 99", (await Assert.ThrowsAsync<JobStoreException>(() => StartAsync())).Message);
    }

    [Fact]
    public async Task A_migration_that_fails_leaves_the_store_as_it_was()
    {
        await LoadDumpAsync("format-1.sql");
        await QueryAsync("CREATE TABLE hoosegow_hosts (in_the_way INTEGER)");
        const string Columns = "SELECT COUNT(*) FROM sqlite_master, pragma_table_info(sqlite_master.name)";
        var before = await QueryAsync(Columns);

        await Assert.ThrowsAsync<JobStoreException>(() => StartAsync());

        Assert.Equal(before, await QueryAsync(Columns));
        await QueryAsync("DROP TABLE hoosegow_hosts");
        await StartAsync(options => options.Retention = null);
        Assert.Equal(5, (await Jobs.ListAsync()).Jobs.Count);
    }

    [Fact]
    public async Task The_folder_is_free_as_soon_as_the_system_has_terminated()
    {
        // Akka runs these in reverse, and reports termination after the first that it runs.
        var host = await StartAsync();
        var slowCallback = new TaskCompletionSource();
        host.System.RegisterOnTermination(slowCallback.Task.Wait);
        host.System.RegisterOnTermination(() => { });
        try
        {
            await host.System.Terminate().WaitAsync(Eventually.Patience);

            Assert.Null(Record.Exception(() => Database.Open(Options()).Dispose()));
        }
        finally
        {
            slowCallback.SetResult();
        }
    }

    internal override string RefuseEvents =>
        "CREATE TRIGGER refuse BEFORE INSERT ON hoosegow_journal BEGIN SELECT RAISE(ABORT, 'no'); END";

    internal override string AllowEvents => "DROP TRIGGER refuse";
}
