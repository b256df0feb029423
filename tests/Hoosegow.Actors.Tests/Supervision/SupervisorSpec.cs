using Akka.Actor;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Tests;

public sealed class SupervisorSpec : ActorSpec
{
    [Fact]
    public async Task Keeps_warm_containers_and_replaces_each_one_that_a_call_takes()
    {
        Start(options => options.Pool.Warm = 2);
        await UntilAsync(status => status.Idle == 2);

        var used = await BeginAsync();
        Advance(TimeSpan.FromMilliseconds(20));
        await UntilAsync(status => status is { Idle: 2, Running: 1 });
        used.Say("return", 1);

        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.Returned);
        await Eventually.True(() => Engine.Live.Count == 2 && !Engine.Live.Contains(used));
        Assert.Equal(3, Engine.All.Count);
    }

    [Fact]
    public async Task Queues_in_order_beyond_the_concurrency_limit_and_rejects_beyond_the_queue()
    {
        Start(options => (options.Pool.MaxConcurrentCalls, options.Pool.MaxQueuedCalls) = (1, 2));
        var running = await BeginAsync();
        foreach (var id in (string[])["second", "third", "fourth"])
        {
            Sandbox.Supervisor.Tell(new StreamCall(new Call("any") { Id = id }));
        }

        var rejected = (await ExpectMsgAsync<CallResult>()).Is(CallStatus.Rejected, "queue is full");
        Assert.Equal(("fourth", false), (rejected.CallId, rejected.MayHaveRun));

        // The next call can start before this one's result has arrived.
        running.Say("return", 1);
        Assert.Equal("second", (await FishForMessageAsync<CallStarted>(_ => true)).CallId);
    }

    [Fact]
    public async Task Rejects_a_call_that_has_waited_too_long()
    {
        Start(options =>
            (options.Pool.MaxConcurrentCalls, options.Pool.QueueTimeout, options.Limits.Timeout) = (
                1,
                TimeSpan.FromSeconds(5),
                null
            )
        );
        await BeginAsync();

        Assert.True(
            (await RunUntilAsync(Sandbox.CallAsync(new Call("any")))).Is(CallStatus.Rejected, "waited 5 s").QueueTime
                >= TimeSpan.FromSeconds(4.9)
        );
    }

    [Fact]
    public async Task Does_not_hold_the_time_to_build_the_image_against_a_call()
    {
        var build = new TaskCompletionSource();
        Engine.OnPrepare = () => build.Task;
        Start();
        Sandbox.Supervisor.Tell(new StreamCall(new Call("any")));
        await UntilAsync(status => status.Queued == 1);
        Advance(TimeSpan.FromMinutes(10));
        await UntilAsync(status => status.Queued == 1);
        build.SetResult();

        await ExpectMsgAsync<CallStarted>();
    }

    [Fact]
    public async Task Caps_concurrent_starts()
    {
        var gate = new TaskCompletionSource();
        Engine.OnStart = async container =>
        {
            await gate.Task;
            await container.SayReady();
        };
        Start(options => (options.Pool.Warm, options.Pool.MaxConcurrentStarts) = (5, 2));
        await Eventually.True(() => Engine.All.Count == 2);

        Assert.Equal(2, (await Sandbox.GetStatusAsync()).Starting);
        gate.SetResult();
        await UntilAsync(status => status.Idle == 5);
    }

    [Fact]
    public async Task Backs_off_when_starts_fail_tells_callers_why_and_recovers()
    {
        Engine.OnStart = _ => throw new EngineException("no room");
        await KeepTwoWarmForAMinuteAsync();

        Assert.InRange(Engine.All.Count, 2, 14);
        Assert.False(
            (await RunUntilAsync(Sandbox.CallAsync(new Call("any")))).Is(CallStatus.Unavailable, "no room").MayHaveRun
        );

        Engine.OnStart = container => container.SayReady();
        await RunUntilAsync(() => Engine.Live.Count == 2);
        await UntilAsync(status => status is { Idle: 2, Problem: null });
    }

    [Fact]
    public async Task Backs_off_when_containers_die_right_after_they_are_ready()
    {
        Engine.OnStart = async container =>
        {
            await container.SayReady();
            container.Exit(1);
        };
        await KeepTwoWarmForAMinuteAsync();

        Assert.InRange(Engine.All.Count, 2, 30);
    }

    [Fact]
    public async Task Replaces_a_warm_container_that_dies_or_speaks_out_of_turn()
    {
        Start(options => options.Pool.Warm = 2);
        await UntilAsync(status => status.Idle == 2);
        var spoiled = Engine.All;
        spoiled[0].Exit(1);
        spoiled[1].Say("stdout", "late");

        await RunUntilAsync(() => Engine.Live.Count == 2 && !Engine.Live.Intersect(spoiled).Any());
    }

    [Fact]
    public async Task Shared_isolation_reuses_a_container_up_to_its_number_of_calls()
    {
        Engine.OnCall = container =>
        {
            container.Say("accepted", null);
            container.Say("return", container.Id);
        };
        Start(options => (options.Isolation, options.Pool.MaxCallsPerContainer) = (Isolation.Shared, 3));
        var used = new List<string>();
        while (used.Count < 7)
        {
            used.Add((await Sandbox.CallAsync(new Call("any"))).GetValue<string>());
        }

        Assert.Equal([3, 3, 1], used.CountBy(id => id).Select(count => count.Value));
    }

    [Fact]
    public async Task Process_isolation_waits_for_the_runner_to_be_ready_again()
    {
        Start(options => (options.Isolation, options.Pool.MaxConcurrentCalls) = (Isolation.Process, 1));
        var container = await BeginAsync();
        container.Say("return", 1);
        await ExpectMsgAsync<CallResult>();
        Sandbox.Supervisor.Tell(new StreamCall(new Call("any")));
        await UntilAsync(status => status is { Queued: 1, Starting: 1 });

        Assert.Equal(1, container.Calls);
        await container.SayReady();
        Assert.Equal(container.Id, (await ExpectMsgAsync<CallStarted>()).ContainerId);
    }

    [Fact]
    public async Task The_pool_grows_with_demand_and_shrinks_when_idle()
    {
        Start(options =>
            (options.Isolation, options.Pool.Warm, options.Pool.MaxConcurrentCalls) = (Isolation.Shared, 1, 4)
        );
        var calls = Enumerable.Range(0, 4).Select(_ => Sandbox.CallAsync(new Call("any"))).ToList();
        await Eventually.True(() => Engine.Live.Count(container => container.Calls == 1) == 4);
        Engine.Live.ForEach(container => container.Say("return", 1));
        await Task.WhenAll(calls);
        var idleSince = Now;

        await RunUntilAsync(() => Engine.Live.Count == 1);
        Assert.True(Now - idleSince >= TimeSpan.FromSeconds(30));
        Assert.Equal(4, Engine.All.Count);
    }

    [Fact]
    public async Task A_call_can_tighten_the_memory_limit_and_cannot_loosen_it()
    {
        Start();

        Assert.Equal(64 << 20, (await BeginAsync(new Call("any") { MemoryLimit = 64 << 20 })).Spec.Memory.Bytes);
        Assert.Equal(256 << 20, (await BeginAsync(new Call("any") { MemoryLimit = 1 << 30 })).Spec.Memory.Bytes);
    }

    [Fact]
    public async Task Rejects_what_can_never_fit_without_starting_a_container()
    {
        Start(options => (options.Limits.Arguments, options.Limits.Files, options.Limits.Nesting) = (2048, 10, 2));
        static Call WithFile(string name, int size) =>
            new("any") { Files = new Dictionary<string, ReadOnlyMemory<byte>> { [name] = new byte[size] } };

        (await Sandbox.CallAsync(new Call("any", new byte[4000]))).Is(
            CallStatus.Rejected,
            "limit for arguments is 2 KiB"
        );
        (
            await Sandbox.CallAsync(
                new Call(
                    "any",
                    new int[][][]
                    {
                        [
                            [1],
                        ],
                    }
                )
            )
        ).Is(CallStatus.Rejected, "nesting limit of 2");
        (await Sandbox.CallAsync(WithFile("a", 11))).Is(CallStatus.Rejected, "limit for files");
        (await Sandbox.CallAsync(WithFile("../a", 1))).Is(CallStatus.Rejected, "'../a' is refused");
        (await Sandbox.CallAsync(WithFile("/a", 1))).Is(CallStatus.Rejected, "'/a' is refused");
        (await Sandbox.CallAsync(WithFile("a/./b", 1))).Is(CallStatus.Rejected, "only a dot");
        (await Sandbox.CallAsync(WithFile("a\0", 1))).Is(CallStatus.Rejected, "a NUL");
        var clash = new Dictionary<string, ReadOnlyMemory<byte>> { ["a/b"] = default, ["a/b/c"] = default };
        (await Sandbox.CallAsync(new Call("any") { Files = clash })).Is(CallStatus.Rejected, "needs a folder 'a/b'");
        var stray = WithFile("a", 1) with { ExecutableFiles = new HashSet<string> { "b" } };
        (await Sandbox.CallAsync(stray)).Is(CallStatus.Rejected, "'b' is listed as executable");
        var large = new Call("any").WithNamedArgument("a", new byte[4000]);
        (await Sandbox.CallAsync(large)).Is(CallStatus.Rejected, "limit for arguments");
        Assert.Empty(Engine.All);
    }

    [Fact]
    public async Task Draining_rejects_waiting_calls_lets_running_ones_finish_and_then_stops_the_rest()
    {
        Start(options => options.Pool.MaxConcurrentCalls = 2);
        var slow = CreateTestProbe();
        var quick = await BeginAsync();
        await BeginAsync(subscriber: slow);
        var waiting = Sandbox.CallAsync(new Call("any"));

        var stopped = Sandbox.StopAsync();
        (await waiting).Is(CallStatus.Rejected, "shutting down");
        quick.Say("return", 1);
        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.Returned);
        await RunUntilAsync(() => stopped.IsCompleted);

        Assert.True((await slow.ExpectMsgAsync<CallResult>()).Is(CallStatus.Unavailable, "shut down").MayHaveRun);
        Assert.Empty(Engine.Live);
        (await Sandbox.CallAsync(new Call("any"))).Is(CallStatus.Rejected, "shutting down");
    }

    [Fact]
    public async Task An_engine_that_stops_answering_fails_running_calls_and_is_prepared_again()
    {
        Start(options => options.Limits.Timeout = null);
        await BeginAsync();
        Engine.OnPatrol = () => throw new EngineException("frozen");
        await RunUntilAsync(() => Engine.Preparations == 2);

        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.Unavailable, "frozen");
    }

    private async Task KeepTwoWarmForAMinuteAsync()
    {
        Start(options => options.Pool.Warm = 2);

        // The first starts take real time, in which a whole virtual minute could pass.
        await Eventually.True(() => Engine.All.Count >= 2);
        var end = Now + TimeSpan.FromMinutes(1);
        await RunUntilAsync(() => Now > end);
    }
}
