namespace Hoosegow.Actors.Jobs.Tests;

public sealed class SqliteFormats() : FormatSuite(new SqliteStore());

[Collection(nameof(PostgresStore))]
public sealed class PostgresFormats(PostgresStore store) : FormatSuite(store);

/// <summary>Stores of every format keep opening, on each database.</summary>
public abstract class FormatSuite(TestStore store) : JobHarness(store)
{
    private const string OldestReader = "SELECT CAST(version AS BIGINT) FROM hoosegow_format";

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
    public async Task A_store_written_in_format_3_opens_whole_and_each_job_keeps_its_tenant()
    {
        await LoadDumpAsync("format-3.sql");
        await StartAsync(options => (options.Retention, options.MaxConcurrentJobs) = (null, 1));

        (await AttemptAsync(1)).Say("return", "resumed");
        (await AttemptAsync(2)).Say("return", "waited");

        Assert.Equal("main's", (await ResultAsync("same")).GetValue<string>());
        Assert.Equal("acme's", (await Jobs.ForTenant("acme").WaitAsync("same")).GetValue<string>());
        Assert.Equal("resumed", (await Jobs.ForTenant("acme").WaitAsync("interrupted")).GetValue<string>());
        Assert.Equal("waited", (await Jobs.ForTenant("a/b").WaitAsync("waiting")).GetValue<string>());
        var again = await Jobs.ForTenant("acme").SubmitAsync(new Call("m", 1) { Id = "same" });
        Assert.Equal(JobStatus.Succeeded, again.Status);
    }

    [Theory]
    [InlineData("format-1.sql")]
    [InlineData("format-2.sql")]
    public async Task Jobs_of_an_older_format_have_no_tenant_and_leave_their_ids_free_for_tenants(string dump)
    {
        await LoadDumpAsync(dump);
        await StartAsync(options => options.Retention = null);
        var acme = Jobs.ForTenant("acme");

        Assert.Null(await acme.GetAsync("done"));
        Assert.Empty((await acme.ListAsync()).Jobs);
        Assert.Equal([1L], await QueryAsync(OldestReader));

        await acme.SubmitAsync(new Call("other") { Id = "done" });

        var all = await Jobs.AcrossTenants().ListAsync();
        Assert.Equal([null, "acme"], all.Jobs.Where(job => job.Id == "done").Select(job => job.Tenant));
    }

    [Fact]
    public async Task Readers_of_format_1_are_shut_out_only_while_a_tenant_has_a_job()
    {
        await StartAsync(options => options.Retention = TimeSpan.FromMilliseconds(1));

        await Jobs.ForTenant("acme").SubmitAsync(new Call("m") { Id = "a" });
        Assert.Equal([3L], await QueryAsync(OldestReader));

        (await AttemptAsync(1)).Say("return", 1);
        await Eventually.True(async () => await QueryAsync(OldestReader) is [1]);
    }

    [Fact]
    public async Task To_a_reader_of_format_1_a_tenants_job_is_never_due_and_has_no_other_jobs_id()
    {
        const string Tomorrow = "(SELECT MAX(submitted_at) + 86400000 FROM hoosegow_jobs)";
        const string Due = $"SELECT number FROM hoosegow_jobs WHERE status = 'queued' AND not_before <= {Tomorrow}";
        await StartAsync(options => (options.MaxConcurrentJobs, options.MinBackoff) = (1, TimeSpan.FromMinutes(1)));
        await Jobs.ForTenant("acme").SubmitAsync(new Call("m") { Id = "retried" });
        (await AttemptAsync(1)).Exit(137, wasRemoved: true);
        await Jobs.SubmitAsync(new Call("m") { Id = "blocker" });
        await AttemptAsync(2);

        await Jobs.ForTenant("acme").SubmitAsync(new Call("m") { Id = "a" });
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });

        Assert.Equal([4L], await QueryAsync(Due));
        Assert.Equal([4L], await QueryAsync("SELECT number FROM hoosegow_jobs WHERE id IN ('a', 'retried')"));
    }
}
