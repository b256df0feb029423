using Akka.Actor;
using Akka.Hosting;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>How jobs behave, on each real database, with a fake engine whose containers the test plays.</summary>
[Trait("Suite", "Full")]
public abstract class JobSuite(TestStore store) : JobHarness(store)
{
    [Fact]
    public async Task The_same_id_is_the_same_job_and_cannot_be_given_another_call()
    {
        await StartAsync();
        var call = new Call("m\0'; DROP TABLE hoosegow_jobs; --", 1) { Id = "a" };

        var submitted = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => Jobs.SubmitAsync(call)));

        Assert.Single(submitted.DistinctBy(job => job.SubmittedAt));
        await Assert.ThrowsAsync<JobConflictException>(() => Jobs.SubmitAsync(new Call(call.Method, 2) { Id = "a" }));
        await Assert.ThrowsAsync<ArgumentException>(() => Jobs.SubmitAsync(call with { Id = "../a" }));
        Assert.Contains(
            "limit for arguments",
            (
                await Assert.ThrowsAsync<ArgumentException>(() => Jobs.SubmitAsync(new Call("m", new byte[33 << 20])))
            ).Message
        );
        (await AttemptAsync(1)).Say("return", new byte[3 << 20]);
        Assert.Equal(3 << 20, (await ResultAsync("a")).GetValue<byte[]>().Length);
        Assert.Equal(JobStatus.Succeeded, (await Jobs.SubmitAsync(call)).Status);
        Assert.Single(Engine.All);
        Assert.Null(await Jobs.GetAsync("b\0"));
        await Assert.ThrowsAsync<KeyNotFoundException>(() => Jobs.WaitAsync("b"));
    }

    [Fact]
    public async Task A_watch_from_any_offset_has_no_gap_and_no_duplicate()
    {
        await StartAsync();
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        var container = await AttemptAsync(1);
        var watchers = new List<Task<List<JobEvent>>>();
        for (var i = 0; i < 600; i++)
        {
            container.Say("yield", new[] { i });
            if (i % 150 == 0)
            {
                await Jobs.WatchAsync("a", after: i + 1).FirstAsync();
                watchers.Add(Jobs.WatchAsync("a", after: watchers.Count).ToListAsync().AsTask());
            }
        }

        container.Say("return", 1);

        Assert.All(await Task.WhenAll(watchers), (events, after) =>
            Assert.Equal(Enumerable.Range(after + 1, 602 - after), events.Select(stored => (int)stored.Offset))
        );
        Assert.Equal(
            Enumerable.Range(0, 600),
            (await watchers[0]).Select(stored => stored.Event).OfType<Yielded>().Select(y => y.GetValue<int>())
        );
        await ResultAsync("a");
        Assert.Empty(await Jobs.WatchAsync("a", after: 602).ToListAsync());
    }

    [Fact]
    public async Task Jobs_beyond_capacity_wait_in_the_store_start_in_order_and_are_listed_in_pages()
    {
        await StartAsync(options => options.MaxConcurrentJobs = 1, sandbox => sandbox.Pool.MaxQueuedCalls = 0);
        var ids = Enumerable.Range(0, 12).Select(i => $"job-{99 - i}").ToList();
        foreach (var id in ids)
        {
            await Jobs.SubmitAsync(new Call("m") { Id = id });
        }

        await AttemptAsync(1);
        var first = await Jobs.ListAsync(JobStatus.Queued, limit: 10);
        var second = await Jobs.ListAsync(JobStatus.Queued, first.Next!.Value, 10);
        Assert.Equal(ids.Skip(1), first.Jobs.Concat(second.Jobs).Select(job => job.Id));
        Assert.Null(second.Next);

        for (var turn = 1; turn <= ids.Count; turn++)
        {
            (await AttemptAsync(turn)).Say("return", turn);
            Assert.Equal(turn, (await ResultAsync(ids[turn - 1])).GetValue<int>());
        }
    }

    [Fact]
    public async Task Only_infrastructure_failures_are_retried_with_back_off_from_the_checkpoint_up_to_the_maximum()
    {
        await StartAsync(options => (options.MaxAttempts, options.MinBackoff) = (2, TimeSpan.FromSeconds(1.5)));
        await Jobs.SubmitAsync(new Call("m") { Id = "flaky" });
        var first = await AttemptAsync(1);
        first.Say("checkpoint", "old");
        first.Say("checkpoint", "half-way");
        first.Exit(137, wasRemoved: true);
        var failed = System.Diagnostics.Stopwatch.StartNew();
        var second = await AttemptAsync(2);

        Assert.True(failed.Elapsed >= TimeSpan.FromSeconds(1.4));
        Assert.Contains("half-way", System.Text.Encoding.ASCII.GetString(second.LastInput));
        second.Exit(137, wasRemoved: true);
        (await ResultAsync("flaky")).Is(CallStatus.Unavailable);
        Assert.Equal(["1 CallStarted", "1 AttemptFailed", "2 CallStarted", "2 CallResult"], await KindsAsync("flaky"));

        await Jobs.SubmitAsync(new Call("m") { Id = "buggy" });
        (await AttemptAsync(3)).Say("raise", new Dictionary<string, string> { ["class"] = "Bug" });
        Assert.Equal("Bug", (await ResultAsync("buggy")).Error!.Class);
        Assert.Equal(
            [("flaky", 2), ("buggy", 1)],
            (await Jobs.ListAsync(JobStatus.Failed)).Jobs.Select(job => (job.Id, job.Attempts))
        );
    }

    [Fact]
    public async Task While_no_container_can_start_a_job_waits_and_uses_up_no_attempts()
    {
        Engine.OnStart = _ => throw new EngineException("no room");
        await StartAsync(options => (options.MaxAttempts, options.MinBackoff) = (1, TimeSpan.FromMilliseconds(10)));
        await Jobs.SubmitAsync(new Call("m") { Id = "a", MemoryLimit = 64 << 20 });
        await Eventually.True(() => Engine.All.Count >= 2);
        Engine.OnStart = container => container.SayReady();

        (await AttemptAsync(1)).Say("return", 1);

        Assert.Equal(["1 CallStarted", "1 CallResult"], await KindsAsync("a"));
    }

    [Fact]
    public async Task A_running_job_and_a_waiting_one_can_be_cancelled()
    {
        await StartAsync(options => options.MaxConcurrentJobs = 1);
        await Jobs.SubmitAsync(new Call("m") { Id = "running" });
        await Jobs.SubmitAsync(new Call("m") { Id = "waiting" });
        await AttemptAsync(1);

        await Jobs.CancelAsync("waiting");
        Assert.False((await ResultAsync("waiting")).Is(CallStatus.Cancelled).MayHaveRun);
        await Jobs.CancelAsync("running");
        Assert.True((await ResultAsync("running")).Is(CallStatus.Cancelled).MayHaveRun);
        Assert.Equal(JobStatus.Cancelled, (await Jobs.CancelAsync("running")).Status);
        Assert.Single(Engine.All);
    }

    [Fact]
    public async Task A_job_that_is_cancelled_while_its_second_attempt_waits_for_a_container_may_have_run()
    {
        await StartAsync(options => options.MinBackoff = TimeSpan.FromMilliseconds(1));
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        var first = await AttemptAsync(1);
        Engine.OnStart = _ => Task.CompletedTask;
        first.Exit(137, wasRemoved: true);
        await Eventually.True(() => Engine.All.Count >= 2);

        await Jobs.CancelAsync("a");

        Assert.True((await ResultAsync("a")).Is(CallStatus.Cancelled).MayHaveRun);
    }

    [Fact]
    public async Task The_idle_limit_ends_a_silent_job_and_can_be_a_reason_to_retry()
    {
        await StartAsync(options =>
        {
            (options.IdleTimeout, options.MaxAttempts, options.MinBackoff) = (
                TimeSpan.FromMilliseconds(200),
                2,
                TimeSpan.FromMilliseconds(1)
            );
            options.RetryOn.Add(CallStatus.TimedOut);
        });
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });

        (await ResultAsync("a")).Is(CallStatus.TimedOut, "idle limit");
        Assert.Equal(2, (await Jobs.GetAsync("a"))!.Attempts);
    }

    [Fact]
    public async Task Output_is_batched_and_capped_while_the_job_goes_on()
    {
        await StartAsync(options => options.MaxOutput = 50_000);
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        var container = await AttemptAsync(1);
        Enumerable.Repeat(new byte[100], 2000).ToList().ForEach(piece => container.Say("stdout", piece));
        container.Say("return", 1);

        var events = await Jobs.WatchAsync("a").Select(stored => stored.Event).ToListAsync();

        Assert.InRange(events.Count, 4, 40);
        Assert.InRange(events.OfType<Stdout>().Sum(output => output.Data.Length), 40_000, 50_000);
        Assert.IsType<OutputTruncated>(events[^2]);
        ((CallResult)events[^1]).Is(CallStatus.Returned);
    }

    [Fact]
    public async Task Retention_removes_finished_jobs_only_and_frees_their_ids()
    {
        await StartAsync(options => options.Retention = TimeSpan.FromMilliseconds(1));
        await Jobs.SubmitAsync(new Call("m") { Id = "kept" });
        await AttemptAsync(1);
        await Jobs.SubmitAsync(new Call("m") { Id = "old" });
        (await AttemptAsync(2)).Say("return", 1);

        await Eventually.True(async () => await Jobs.GetAsync("old") is null);

        Assert.Equal(
            [1L, 0L],
            await QueryAsync(
                """
                SELECT COUNT(*) FROM hoosegow_calls
                UNION ALL SELECT COUNT(*) FROM hoosegow_journal WHERE persistence_id = 'job-2'
                """
            )
        );
        await Jobs.SubmitAsync(new Call("other") { Id = "old" });
        Assert.Equal(
            (1, 1),
            await Jobs.WatchAsync("old").Select(stored => ((int)stored.Offset, stored.Attempt)).FirstAsync()
        );
    }

    [Fact]
    public async Task Every_request_is_also_an_actor_message()
    {
        await StartAsync();
        var (desk, watcher) = (ActorRegistry.For(Host.System).Get<JobClient>(), new Mailbox(Host.System));

        Assert.Equal("a", (await desk.Ask<JobInfo>(new SubmitJob(new Call("m") { Id = "a" }))).Id);
        desk.Tell(new WatchJob("a"), watcher.Actor);
        Assert.IsType<CallStarted>((await watcher.NextAsync<JobEvent>()).Event);
        await desk.Ask<JobInfo>(new CancelJob("a"));
        (await desk.Ask<CallResult>(new WaitForJob("a"))).Is(CallStatus.Cancelled);
        Assert.IsType<CallResult>((await watcher.NextAsync<JobEvent>()).Event);
        Assert.NotNull((await desk.Ask<JobInfo>(new GetJob("a"))).Result);
        Assert.Single((await desk.Ask<JobPage>(new ListJobs(JobStatus.Cancelled))).Jobs);
        await Assert.ThrowsAsync<KeyNotFoundException>(() => desk.Ask<JobInfo>(new GetJob("b")));
        var different = new SubmitJob(new Call("other") { Id = "a" });
        await Assert.ThrowsAsync<JobConflictException>(() => desk.Ask<JobInfo>(different, Eventually.Patience));
    }

    [Fact]
    public async Task A_crash_between_storing_the_result_and_marking_the_job_does_not_run_it_again()
    {
        await StartAsync();
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        (await AttemptAsync(1)).Say("return", 7);
        await ResultAsync("a");

        await QueryAsync("UPDATE hoosegow_jobs SET status = 'running', finished_at = NULL, result_offset = NULL");

        Assert.Equal(7, (await ResultAsync("a")).GetValue<int>());
        Assert.Single(Engine.All);
    }

    [Fact]
    public async Task A_planned_stop_keeps_the_checkpoint_and_uses_up_no_attempt()
    {
        var host = await StartAsync(options => options.MaxAttempts = 1);
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        var first = await AttemptAsync(1);
        first.Say("checkpoint", "half-way");
        first.Say("stdout", "so far");
        await Jobs.WatchAsync("a", after: 1).FirstAsync();
        await host.System.Terminate();
        await StartAsync(options => options.MaxAttempts = 1);

        var second = await AttemptAsync(2);
        second.Say("return", 1);

        Assert.Contains("half-way", System.Text.Encoding.ASCII.GetString(second.LastInput));
        (await ResultAsync("a")).Is(CallStatus.Returned);
        Assert.Equal(
            ["1 CallStarted", "1 Stdout", "1 AttemptFailed", "1 CallStarted", "1 CallResult"],
            await KindsAsync("a")
        );
        Assert.Equal(1, (await Jobs.GetAsync("a"))!.Attempts);
    }

    [Fact]
    public async Task While_its_events_cannot_be_stored_a_job_does_not_run_again()
    {
        var host = await StartAsync();
        await Jobs.ListAsync();
        await QueryAsync(RefuseEvents);
        var warnings = new Mailbox(host.System);
        host.System.EventStream.Subscribe(warnings.Actor, typeof(Akka.Event.Warning));
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });

        // Each failed turn is logged.
        for (var turn = 0; turn < 3; turn++)
        {
            await warnings.NextAsync<Akka.Event.Warning>();
        }

        Assert.Single(Engine.All);
        await QueryAsync(AllowEvents);
        await Eventually.True(() => Engine.All is [_, { Calls: 1 }]);
        Engine.All[1].Say("return", 1);
        Assert.Equal(["1 CallStarted", "1 AttemptFailed", "2 CallStarted", "2 CallResult"], await KindsAsync("a"));
    }

    [Fact]
    public async Task A_watcher_finds_a_change_of_which_no_news_came()
    {
        await StartAsync();
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        await using var watcher = Jobs.WatchAsync("a").GetAsyncEnumerator();
        await watcher.MoveNextAsync();
        var next = watcher.MoveNextAsync().AsTask();

        await QueryAsync(
            """
            INSERT INTO hoosegow_journal (created, deleted, persistence_id, sequence_number, message)
            SELECT created, deleted, persistence_id, 2, message FROM hoosegow_journal
            """
        );

        Assert.True(await next.WaitAsync(Eventually.Patience));
        Assert.Equal(2, watcher.Current.Offset);
    }

    [Fact]
    public async Task A_thousand_watchers_each_get_every_event()
    {
        await StartAsync();
        await Jobs.SubmitAsync(new Call("m") { Id = "a" });
        var container = await AttemptAsync(1);
        var watchers = Enumerable.Range(0, 1000).Select(_ => KindsAsync("a")).ToList();

        container.Say("stdout", "text");
        container.Say("return", 1);

        string[] expected = ["1 CallStarted", "1 Stdout", "1 CallResult"];
        Assert.All(await Task.WhenAll(watchers), kinds => Assert.Equal(expected, kinds));
    }

    /// <summary>SQL that makes every write to the journal fail, and no other.</summary>
    internal abstract string RefuseEvents { get; }

    internal abstract string AllowEvents { get; }
}
