using Akka.Actor;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Tests;

/// <summary>Which containers commands get, and what that does to the rest of the pool.</summary>
public sealed class CommandPoolSpec : WardenSpec
{
    private List<FakeContainer> Bare => [.. Engine.Live.Where(container => container.Spec.IsBareWarden)];

    [Fact]
    public async Task Containers_for_commands_are_kept_warm_from_the_first_use_until_they_idle_out()
    {
        Start(options => (options.Isolation, options.Pool.Warm) = (Isolation.Shared, 2));
        await UntilAsync(status => status.Idle == 2);
        Assert.Empty(Bare);

        var used = await RunAsync(Fresh);
        await RunUntilAsync(() => Bare.Count == 2 && !Bare.Contains(used));
        var warm = Bare;
        await UntilAsync(status => status.Idle == 4);

        Assert.Contains(await RunAsync(Fresh), warm);
        Assert.Equal(Isolation.Container, used.Spec.Isolation);
        await RunUntilAsync(() => Bare.Count == 0);
        Assert.Equal(2, Engine.Live.Count);
    }

    [Fact]
    public async Task Commands_in_process_isolation_share_containers_only_with_those_of_the_same_memory_limit()
    {
        Start();
        var small = InProcess with { MemoryLimit = 64 << 20 };

        var containers = new[]
        {
            await RunAsync(InProcess),
            await RunAsync(small),
            await RunAsync(InProcess),
            await RunAsync(small),
        };

        Assert.Equal([256, 64], Engine.All.Select(container => container.Spec.Memory.Bytes >> 20));
        Assert.Equal(containers[..2], containers[2..]);
    }

    [Fact]
    public async Task Idle_containers_of_other_kinds_make_way_and_the_pool_stays_within_its_bound()
    {
        Start(options => options.Pool.MaxConcurrentCalls = 1);

        foreach (var mebibytes in Enumerable.Range(10, 8))
        {
            await RunAsync(InProcess with { MemoryLimit = mebibytes << 20 });
            Assert.InRange(Engine.Live.Count, 1, 3);
        }
    }

    [Fact]
    public async Task A_command_does_not_wait_for_a_method_whose_container_is_still_starting()
    {
        Engine.OnStart = container => container.Spec.IsBareWarden ? Greet(container) : Task.CompletedTask;
        Start();
        Sandbox.Supervisor.Tell(new Call("any"), CreateTestProbe());

        await RunAsync(InProcess);

        Assert.Equal(1, (await Sandbox.GetStatusAsync()).Queued);
    }

    [Theory]
    [InlineData(Isolation.Container)]
    [InlineData(Isolation.Process)]
    [InlineData(Isolation.Shared)]
    public async Task An_image_without_an_inmate_is_healthy_and_serves_commands_even_after_a_method_call(
        Isolation isolation
    )
    {
        Engine.PromisesReady = false;
        Engine.OnStart = container =>
            container.Spec.IsBareWarden ? Greet(container) : throw new EngineException("no command specified");
        Start(options => (options.Isolation, options.Pool.Warm) = (isolation, 2));
        await Eventually.True(() => Engine.All.Count == 2 && Engine.Live.Count == 0);
        await RunUntilAsync(() => Now > TimeSpan.FromSeconds(10));
        Assert.Equal((2, null), (Engine.All.Count, (await Sandbox.GetStatusAsync()).Problem));

        await RunAsync(InProcess);
        (await Sandbox.CallAsync(new Call("any"))).Is(CallStatus.Unavailable, "no command specified");
        (await Sandbox.CallAsync(new Call("any"))).Is(CallStatus.Unavailable, "no command specified");

        Assert.Null((await Sandbox.GetStatusAsync()).Problem);
        await RunAsync(InProcess);
    }

    [Fact]
    public async Task An_entry_point_that_never_greets_does_not_keep_a_command_from_starting()
    {
        Engine.PromisesReady = false;
        Engine.OnStart = container => container.Spec.IsBareWarden ? Greet(container) : Task.CompletedTask;
        Start(options =>
            (options.Isolation, options.Pool.Warm, options.Pool.MaxConcurrentStarts) = (Isolation.Process, 1, 1)
        );
        await UntilAsync(status => status.Starting == 1);

        await RunAsync(InProcess);
    }

    [Fact]
    public async Task A_kind_that_cannot_start_fails_its_own_commands_and_is_not_tried_again_unasked()
    {
        Engine.OnStart = container =>
            container.Spec.IsBareWarden ? throw new EngineException("runs as root") : Greet(container);
        Start(options => options.Pool.Warm = 1);

        Assert.False((await Sandbox.CallAsync(InProcess)).Is(CallStatus.Unavailable, "runs as root").MayHaveRun);
        await RunUntilAsync(() => Now > TimeSpan.FromSeconds(10));

        Assert.Single(Engine.All, container => container.Spec.IsBareWarden);
        Assert.Null((await Sandbox.GetStatusAsync()).Problem);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_time_to_build_the_wardens_layer_is_not_held_against_a_command(bool hasWarden)
    {
        var build = new TaskCompletionSource();
        Engine.OnAddWarden = () => build.Task;
        Engine.HasWarden = hasWarden;
        Start();
        Sandbox.Supervisor.Tell(new StreamCall(Fresh));
        await UntilAsync(status => status is { Queued: 1, Starting: 1 });

        Advance(TimeSpan.FromMinutes(10));
        await UntilAsync(status => status.Queued == 1);
        build.SetResult();

        await ExpectMsgAsync<CallStarted>();
    }

    [Fact]
    public async Task Once_the_layer_is_built_a_slow_start_counts_against_the_queue_timeout()
    {
        Start(options => options.Pool.QueueTimeout = TimeSpan.FromSeconds(5));
        await RunAsync(Fresh);
        Engine.OnStart = _ => Task.CompletedTask;

        (await RunUntilAsync(Sandbox.CallAsync(InProcess))).Is(CallStatus.Rejected, "waited 5 s");
    }

    [Fact]
    public async Task Without_a_warden_a_plain_command_is_the_first_process_and_any_other_is_refused_by_name()
    {
        Engine.HasWarden = false;
        Engine.OnStart = _ => Task.CompletedTask;
        Start();
        var variables = new Dictionary<string, string> { ["A"] = "b" };
        var files = new Dictionary<string, ReadOnlyMemory<byte>> { ["a"] = default };

        (await Sandbox.CallAsync(InProcess)).Is(CallStatus.Rejected, "isolation 'process', which needs a warden");
        (await Sandbox.CallAsync(Fresh with { Environment = variables })).Is(CallStatus.Rejected, "variables");
        (await Sandbox.CallAsync(Fresh with { Files = files })).Is(CallStatus.Rejected, "another architecture");
        (await Sandbox.CallAsync(Fresh with { Bundle = new FileBundle(files) })).Is(CallStatus.Rejected, "files");
        (await Sandbox.CallAsync(Fresh with { WorkingDirectory = "/" })).Is(CallStatus.Rejected, "directory");
        (await Sandbox.CallAsync(Fresh with { CpuTimeLimit = TimeSpan.FromSeconds(1) })).Is(CallStatus.Rejected, "CPU");

        Assert.Equal(["cat"], (await BeginAsync(Fresh)).Spec.Command);
    }

    [Fact]
    public async Task What_a_terminal_or_a_writable_mount_rules_out_is_refused_without_a_container()
    {
        Start(options =>
        {
            options.Limits.CpuTime = TimeSpan.FromSeconds(1);
            options.Container.Mounts.Add(
                new MountOptions
                {
                    Source = "/data",
                    Target = "/data",
                    Writable = true,
                }
            );
        });

        (await Sandbox.CallAsync(InProcess)).Is(CallStatus.Rejected, "'/data' is writable");
        (await Sandbox.CallAsync(Fresh with { Tty = true })).Is(CallStatus.Rejected, "sandbox's CPU time limit");
        (await Sandbox.CallAsync(InProcess with { Tty = true })).Is(CallStatus.Rejected, "terminal");
        Assert.Empty(Engine.All);
    }

    [Fact]
    public async Task A_method_in_a_lease_or_with_a_lower_memory_limit_has_the_inmate_and_a_container_of_its_own()
    {
        Start(options => options.Isolation = Isolation.Process);

        var leased = await BeginAsync(new Call("any") { Lease = "mine" });
        var small = await BeginAsync(new Call("any") { MemoryLimit = 64 << 20 });

        Assert.Equal(new ContainerSpec(Isolation.Shared, 256 << 20, IsLeased: true), leased.Spec);
        Assert.Equal(new ContainerSpec(Isolation.Container, 64 << 20), small.Spec);
    }
}
