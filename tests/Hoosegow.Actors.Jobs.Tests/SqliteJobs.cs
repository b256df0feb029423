using Hoosegow.Actors.Jobs.Storage;
using Microsoft.Data.Sqlite;

namespace Hoosegow.Actors.Jobs.Tests;

public sealed class SqliteJobs : JobSuite
{
    private readonly TempFolder _folder = new();

    public override Task InitializeAsync() => Task.CompletedTask;

    public override async Task DisposeAsync()
    {
        await base.DisposeAsync();
        _folder.Dispose();
    }

    [Fact]
    public async Task A_store_written_in_format_1_opens_whole_and_its_unfinished_jobs_go_on()
    {
        await LoadDumpAsync("format-1.sql");
        await StartAsync(options => (options.Retention, options.MaxConcurrentJobs) = (null, 1));

        Assert.Equal(
            ["done Succeeded", "raised Failed", "cancelled Cancelled"],
            (await Jobs.ListAsync(limit: 3)).Jobs.Select(job => $"{job.Id} {job.Status}")
        );
        var done = await Jobs.WatchAsync("done").Select(stored => stored.Event).ToListAsync();
        Assert.Equal(("out\n", "err\n"), (done.OfType<Stdout>().Single().Text, done.OfType<Stderr>().Single().Text));
        Assert.Equal(
            (42, "hello"),
            (
                ((CallResult)done[^1]).GetValue<int>(),
                System.Text.Encoding.UTF8.GetString(((CallResult)done[^1]).Files["a.txt"].Span)
            )
        );
        var error = (await ResultAsync("raised")).Is(CallStatus.Raised).Error!;
        Assert.Equal(
            ("ZeroDivisionError", "division by zero", "<source>:1:in <module>"),
            (error.Class, error.Message, error.Backtrace[0])
        );

        var resumed = await AttemptAsync(1);
        var call = Protocol.Wire.CallMessage.Decode(resumed.LastInput);
        Assert.Equal(("slow_sum", 1000), (call.Method, new PackedValue(call.Arguments[0]).As<int>()));
        var checkpoint = new PackedValue(call.Options!.Checkpoint).As<int[]>();
        Assert.Equal(checkpoint[0] * (checkpoint[0] + 1) / 2, checkpoint[1]);
        resumed.Say("return", 1);
        Assert.Equal(
            [
                "1 CallStarted",
                "1 AttemptFailed",
                "2 CallStarted",
                "2 Yielded",
                "2 AttemptFailed",
                "3 CallStarted",
                "3 CallResult",
            ],
            (await KindsAsync("interrupted")).Distinct()
        );

        var waiting = await AttemptAsync(2);
        Assert.Equal(
            (64 << 20, 5),
            (
                waiting.Spec.Memory.Bytes,
                Protocol.Wire.CallMessage.Decode(waiting.LastInput).Options!.Files["in.txt"].Length
            )
        );
        var same = new Call("reverse", "abc")
        {
            Id = "waiting",
            MemoryLimit = 64 << 20,
            Files = new Dictionary<string, ReadOnlyMemory<byte>> { ["in.txt"] = "hello"u8.ToArray() },
        };
        Assert.Equal(JobStatus.Running, (await Jobs.SubmitAsync(same)).Status);
    }

    [Fact]
    public async Task A_store_written_in_format_2_opens_whole_and_its_unfinished_job_goes_on()
    {
        await LoadDumpAsync("format-2.sql");
        await StartAsync(options => options.Retention = null);

        (await AttemptAsync(1)).Say("return", 1);

        Assert.Equal("cba", (await ResultAsync("done")).GetValue<string>());
        var events = await Jobs.WatchAsync("restarted").Where(stored => stored.Event is not Yielded).ToListAsync();
        Assert.Equal([1, 1, 1, 1, 2, 2], events.Select(stored => stored.Attempt));
        Assert.Equal([true, false], events.Select(e => e.Event).OfType<AttemptFailed>().Select(e => e.IsPlanned));
    }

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

    internal override JobOptions Options() => new() { Data = _folder.Path };

    internal override SqliteConnection Connect() => new($"Data Source={_folder.At("jobs.db")};Pooling=false");

    internal override string RefuseEvents =>
        "CREATE TRIGGER refuse BEFORE INSERT ON hoosegow_journal BEGIN SELECT RAISE(ABORT, 'no'); END";

    internal override string AllowEvents => "DROP TRIGGER refuse";

    private async Task LoadDumpAsync(string name) =>
        await QueryAsync(await File.ReadAllTextAsync(Repository.At("tests/Hoosegow.Actors.Jobs.Tests/Fixtures", name)));
}
