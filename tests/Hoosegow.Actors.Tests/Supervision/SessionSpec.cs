using Akka.Actor;

namespace Hoosegow.Actors.Tests;

public sealed class SessionSpec : ActorSpec
{
    [Fact]
    public async Task A_subscriber_gets_events_as_they_happen_and_the_result_tells_both_times()
    {
        Start();
        var container = await BeginAsync();
        container.Say("stdout", "a");
        Assert.Equal("a", (await ExpectMsgAsync<Stdout>()).Text);
        Advance(TimeSpan.FromSeconds(1));
        container.Say("yield", new[] { 5 });
        Assert.Equal(5, (await ExpectMsgAsync<Yielded>()).GetValue<int>());
        container.Say("return", "done");

        var result = await ExpectMsgAsync<CallResult>();
        Assert.Equal(
            ("done", TimeSpan.Zero, TimeSpan.FromSeconds(1), 0),
            (result.GetValue<string>(), result.QueueTime, result.RunTime, result.Stdout.Length)
        );
    }

    [Fact]
    public async Task At_the_deadline_the_container_is_killed_and_its_last_output_comes_before_the_result()
    {
        Start();
        var container = await BeginAsync(new Call("any") { Timeout = TimeSpan.FromHours(1) });
        Advance(TimeSpan.FromSeconds(29.9));
        container.Say("stdout", "in time");
        await ExpectMsgAsync<Stdout>();
        Advance(TimeSpan.FromSeconds(0.1));
        container.Say("stderr", "dying");
        await ExpectMsgAsync<Stderr>();
        await RunUntilAsync(() => Engine.Live.Count == 0);

        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.TimedOut, "time limit of 30 s");
    }

    [Fact]
    public async Task Nothing_is_read_while_the_subscribers_window_is_full()
    {
        Start();
        var container = await BeginAsync(window: 2);
        var session = LastSender;
        for (var i = 0; i < 5; i++)
        {
            container.Say("yield", new[] { i });
        }

        await ExpectMsgAsync<Yielded>();
        await session.Ask<ActorIdentity>(new Identify(0));
        Assert.Equal(4, container.Unread);

        session.Tell(Acknowledge.Instance);
        Assert.Equal(1, (await ExpectMsgAsync<Yielded>()).GetValue<int>());
    }

    [Fact]
    public async Task A_subscribers_death_cancels_its_call()
    {
        Start();
        var subscriber = CreateTestProbe();
        await BeginAsync(subscriber: subscriber);
        Sys.Stop(subscriber);

        await Eventually.True(() => Engine.Live.Count == 0);
    }

    [Fact]
    public async Task An_Ask_that_gives_up_cancels_its_call()
    {
        Start();
        using var cancellation = new CancellationTokenSource();
        var call = Sandbox.CallAsync(new Call("any"), cancellation.Token);
        await Eventually.True(() => Engine.Live is [{ Calls: 1 }]);
        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call);
        await Eventually.True(() => Engine.Live.Count == 0);
    }

    [Fact]
    public async Task A_call_that_races_with_the_end_of_its_lease_still_gets_a_result()
    {
        Start();
        for (var i = 0; i < 200; i++)
        {
            var lease = Sandbox.Lease();
            var ending = lease.StopAsync();

            (await lease.CallAsync(new Call("any")).WaitAsync(Eventually.Patience)).Is(
                CallStatus.Rejected,
                "lease has ended"
            );
            await ending;
        }
    }

    [Fact]
    public async Task A_queued_call_is_cancelled_without_running()
    {
        Start(options => options.Pool.MaxConcurrentCalls = 1);
        await BeginAsync();
        Sandbox.Supervisor.Tell(new Call("any") { Id = "queued" });
        Sandbox.Supervisor.Tell(new CancelCall("queued"));

        Assert.False((await ExpectMsgAsync<CallResult>()).Is(CallStatus.Cancelled).MayHaveRun);
        Assert.Single(Engine.All);
    }

    [Fact]
    public async Task A_call_that_no_runner_accepted_moves_and_one_that_was_accepted_does_not()
    {
        Engine.OnCall = container =>
            (Engine.All.Count == 1 ? () => container.Exit(137) : (Action)(() => container.Say("accepted", null)))();
        Start();
        var second = await BeginAsync();
        second.Exit(1);

        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.Crashed, "code 1");
        Assert.Equal([1, 1], Engine.All.Select(container => container.Calls));
    }

    [Fact]
    public async Task Output_from_before_the_call_was_accepted_is_dropped_and_the_container_with_it()
    {
        Engine.OnCall = container =>
        {
            container.Say("stdout", "late");
            container.Say("accepted", null);
            container.Say("return", 1);
        };
        Start(options => options.Isolation = Isolation.Shared);

        Assert.Equal("", (await Sandbox.CallAsync(new Call("any"))).Is(CallStatus.Returned).StdoutText);
        await Eventually.True(() => Engine.Live.Count == 0);
    }

    [Theory]
    [InlineData(true, CallStatus.OutOfMemory, "memory limit of 256 MiB")]
    [InlineData(false, CallStatus.Crashed, "code 137 without a result.")]
    [InlineData(null, CallStatus.Crashed, "this engine does not say")]
    public async Task Exit_code_137_means_out_of_memory_only_if_the_engine_says_so(
        bool? flag,
        CallStatus status,
        string message
    )
    {
        Start();
        (await BeginAsync()).Exit(137, flag);

        (await ExpectMsgAsync<CallResult>()).Is(status, message);
    }
}
