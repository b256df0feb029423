using System.IO.Pipelines;
using Akka.Actor;

namespace Hoosegow.Actors.Tests;

/// <summary>What a session makes of a warden's word, and of its silence.</summary>
public sealed class WardenExchangeSpec : WardenSpec
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    [Theory]
    [InlineData("time", "the time limit of 30 s")]
    [InlineData("cpu", "the CPU time limit of 1 s")]
    public async Task A_limit_in_process_isolation_is_named_and_costs_no_container(string limit, string message)
    {
        Start(options => (options.Isolation, options.Limits.CpuTime) = (Isolation.Process, Second));
        foreach (var call in new SandboxCall[] { new Call("any"), InProcess })
        {
            var container = await BeginAsync(call);

            var result = (await AnswerAsync(container, "limit", limit)).Is(CallStatus.TimedOut, message);

            Assert.Equal(new ResourceUsage(TimeSpan.FromMilliseconds(7), 4096), result.Usage);
            Assert.Same(container, await BeginAsync(call, CreateTestProbe()));
        }
    }

    [Fact]
    public async Task A_method_that_returns_over_its_CPU_limit_has_timed_out_and_its_shared_container_goes()
    {
        Start(options => (options.Isolation, options.Limits.CpuTime) = (Isolation.Shared, Second));
        var container = await BeginAsync(new Call("any") { CpuTimeLimit = TimeSpan.FromMilliseconds(5) });

        (await AnswerAsync(container, "return", 1)).Is(CallStatus.TimedOut, "CPU time limit of 5 ms");

        await Eventually.True(() => Engine.Live.Count == 0);
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public async Task Without_both_the_label_and_the_promise_limits_and_usage_are_not_believed(
        bool hasLabel,
        bool promises
    )
    {
        Engine.PromisesReady = hasLabel;
        Engine.OnStart = container => promises ? Greet(container) : container.SayReady();
        Start(options => options.Isolation = Isolation.Process);
        var limited = new Call("any") { CpuTimeLimit = Second };
        Assert.False((await Sandbox.CallAsync(limited)).Is(CallStatus.Rejected, "CPU time").MayHaveRun);

        var container = await BeginAsync();
        container.Say("limit", "time");
        container.Say("exit", new Dictionary<string, int> { ["code"] = 3 });

        Assert.Null((await AnswerAsync(container, "return", 1)).Is(CallStatus.Returned).Usage);
    }

    [Fact]
    public async Task A_subscriber_that_has_stalled_still_gets_one_result_soon_after_the_deadline()
    {
        Start();
        var container = await BeginAsync(InProcess with { Timeout = Second }, window: 1);
        var startedAt = Now;
        container.Say("stdout", "unread");

        await RunUntilAsync(() => container.Removed.IsCancellationRequested);

        await ExpectMsgAsync<Stdout>();
        Assert.InRange((await ExpectMsgAsync<CallResult>()).Is(CallStatus.TimedOut).RunTime, Second, Now - startedAt);
    }

    [Theory]
    [InlineData(0, CallStatus.Unavailable, null)]
    [InlineData(137, CallStatus.Crashed, 137)]
    public async Task A_warden_that_dies_does_not_pass_for_its_command(int code, CallStatus status, int? exitCode)
    {
        Start();
        (await BeginAsync(InProcess)).Exit(code);

        Assert.Equal(exitCode, (await ExpectMsgAsync<CallResult>()).Is(status, "container").ExitCode);
    }

    [Theory]
    [InlineData(false, CallStatus.OutOfMemory, "ran out of memory")]
    [InlineData(true, CallStatus.Crashed, "may have been killed at the memory limit")]
    public async Task A_killed_container_is_not_blamed_on_the_memory_that_an_earlier_command_ran_out_of(
        bool earlierRanOut,
        CallStatus status,
        string message
    )
    {
        Start();
        var container = await BeginAsync(InProcess);
        var killed = new Dictionary<string, bool> { ["out_of_memory"] = true };
        await (earlierRanOut ? AnswerAsync(container, "raise", killed) : ExitAsync(container));
        Assert.Same(container, await RunAsync(InProcess));

        (await BeginAsync(InProcess)).Exit(137, outOfMemory: true);

        (await ExpectMsgAsync<CallResult>()).Is(status, message);
    }

    [Fact]
    public async Task A_command_whose_container_was_dead_moves_with_all_its_input()
    {
        var input = new Pipe();
        await input.Writer.WriteAsync("precious"u8.ToArray());
        var accept = Engine.OnCall;
        Engine.OnCall = container => (container == Engine.All[0] ? first => first.Exit(1) : accept)(container);
        Start();

        var second = await BeginAsync(InProcess with { InputStream = input.Reader.AsStream() });

        await Eventually.True(() => second.LastInput.AsSpan().EndsWith("precious"u8));
        Assert.Equal(1, Engine.All[0].Calls);
    }

    [Fact]
    public async Task Input_that_comes_after_a_commands_end_is_not_written_into_the_next()
    {
        Start();
        var input = new Pipe();
        var container = await RunAsync(InProcess with { InputStream = input.Reader.AsStream() });
        await input.Writer.WriteAsync("late"u8.ToArray());

        await RunAsync(InProcess);

        Assert.Equal(2, container.Calls);
    }

    [Fact]
    public async Task A_bundle_goes_to_a_container_once_and_again_only_if_it_may_not_have_been_kept()
    {
        const int Size = 100_000;
        var files = new Dictionary<string, ReadOnlyMemory<byte>> { ["program"] = new byte[Size] };
        var command = InProcess with { Bundle = new FileBundle(files) };
        Start();
        var container = await BeginAsync(command);
        var problem = new Dictionary<string, object> { ["code"] = 126, ["problem"] = "no room" };

        var failed = await AnswerAsync(container, "exit", problem);
        var again = (await RunAsync(command)).LastInput.Length;
        var kept = (await RunAsync(command)).LastInput.Length;

        Assert.False(failed.Is(CallStatus.Unavailable, "'cat' could not start: no room").MayHaveRun);
        Assert.True(again > Size);
        Assert.True(kept < 300);
    }

    [Fact]
    public async Task A_cancelled_command_gets_one_result_and_its_container_goes()
    {
        Start();
        var container = await BeginAsync(InProcess);

        Sandbox.Supervisor.Tell(new CancelCall(InProcess.Id));

        await RunUntilAsync(() => container.Removed.IsCancellationRequested);
        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.Cancelled);
    }
}
