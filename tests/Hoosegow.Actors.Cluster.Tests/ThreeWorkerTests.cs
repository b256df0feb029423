using Akka.Actor;
using Akka.Streams.Dsl;
using Hoosegow.Actors.Docker;

namespace Hoosegow.Actors.Cluster.Tests;

[Trait("Suite", "Full")]
public sealed class ThreeWorkerTests(ThreeWorkerTests.Setting setting)
    : IClassFixture<ThreeWorkerTests.Setting>,
        IAsyncLifetime
{
    private TestCluster Cells => setting.Cells;

    private Sandbox Sandbox => Cells.Sandbox;

    public Task InitializeAsync() => Cells.MendAsync();

    public Task DisposeAsync() => Task.CompletedTask;

    [Fact]
    public async Task Calls_are_spread_and_every_way_of_calling_works_unchanged()
    {
        var results = await Task.WhenAll(
            Enumerable.Range(0, 60).Select(i => Sandbox.Supervisor.Ask<CallResult>(OnNode($"echo {i}; sleep 0.02")))
        );

        Assert.All(results, (result, i) => Assert.Equal($"{i}", result.Is(CallStatus.Returned).StdoutText.Split()[1]));
        Assert.All(results.CountBy(result => result.StdoutText[0]), count => Assert.InRange(count.Value, 3, 54));
        Assert.Equal([1, 2, 3], await Sandbox.Proxy<ICounter>().Count(3).ToListAsync());
        Assert.Equal(
            [typeof(CallStarted), typeof(Yielded), typeof(CallResult)],
            await Sandbox
                .Source(new Call("count", 1))
                .Select(e => e.GetType())
                .RunWith(Sink.Seq<Type>(), Cells.Caller.System)
        );
        Assert.Equal("boom", (await Sandbox.CallAsync(new Call("fail", "boom"))).Is(CallStatus.Raised).Error!.Message);
        Assert.Equal(
            "sleeping",
            (await Sandbox.CallAsync(new Call("sleep", 9000) { Timeout = TimeSpan.FromMilliseconds(300) }))
                .Is(CallStatus.TimedOut)
                .StdoutText
        );
        (await Sandbox.CallAsync(new Call("echo", new byte[33 << 20]))).Is(CallStatus.Rejected, "limit for arguments");

        var running = await RunningCall.StartAsync(Sandbox, new Call("sleep", 600_000));
        Sandbox.Supervisor.Tell(new CancelCall(running.Call.Id));
        (await running.Result).Is(CallStatus.Cancelled);
        await Sandbox.StreamAsync(new Call("sleep", 600_000)).ElementAtAsync(1);
        await Cells.WaitUntilIdleAsync();
    }

    [Fact]
    public async Task Everyday_code_and_its_values_work_on_another_node()
    {
        var large = System.Numerics.BigInteger.One << 70;

        Assert.Equal("hello", (await Sandbox.CallAsync(new Call("serve_and_fetch"))).GetValue<string>());
        Assert.Equal(large, (await Sandbox.CallAsync(new Call("echo", large))).GetValue<object>());
    }

    [Fact]
    public async Task Host_functions_run_on_the_callers_node_in_a_lease_too_and_end_with_the_call()
    {
        static Call Ask(string name, object named) =>
            new Call("ask", name, Array.Empty<int>())
                .WithNamedArgument("kwargs", named)
                .WithHostFunction("repeat", (string text) => text + text)
                .WithHostFunction("refuse", void (string text) => throw new HostFunctionException(text))
                .WithHostFunction("fail", void (string text) => throw new IOException(text));
        var large = new string('x', 3 << 20);
        var atOnce = new Call("ask_at_once", 50).WithHostFunction("twice", (int n) => 2 * n);
        await using var lease = Sandbox.Lease();

        Assert.Equal(large + large, (await Sandbox.CallAsync(Ask("repeat", new { text = large }))).GetValue<string>());
        Assert.Equal("error: No.", (await Sandbox.CallAsync(Ask("refuse", new { text = "No." }))).GetValue<string>());
        Assert.Equal(
            "error: The host function 'fail' failed.",
            (await lease.CallAsync(Ask("fail", new { text = "secret" }))).GetValue<string>()
        );
        Assert.Equal(Enumerable.Range(0, 50).Select(n => 2 * n), (await lease.CallAsync(atOnce)).GetValue<int[]>());

        var began = new TaskCompletionSource<CancellationToken>();
        var leaves = new Call("abandon")
            .WithHostFunction("go_on", Task () => began.Task)
            .WithHostFunction("slow", (CancellationToken ended) =>
            {
                began.SetResult(ended);
                return Task.Delay(Timeout.Infinite, ended);
            });
        (await lease.CallAsync(leaves)).Is(CallStatus.Returned);
        Assert.True((await began.Task).IsCancellationRequested);
        Assert.False((await lease.CallAsync(atOnce)).Is(CallStatus.Returned).StateLost);
    }

    [Fact]
    public async Task The_executable_bit_crosses_nodes_both_ways()
    {
        var call = new Call("copy_files")
        {
            Files = new Dictionary<string, ReadOnlyMemory<byte>> { ["tool"] = default, ["text"] = default },
            ExecutableFiles = new HashSet<string> { "tool" },
        };

        Assert.Equal(["tool"], (await Sandbox.CallAsync(call)).Is(CallStatus.Returned).ExecutableFiles);
    }

    [Fact]
    public async Task Arguments_results_files_and_input_of_32_MiB_pass()
    {
        var data = new byte[32 << 20];
        new Random(1).NextBytes(data);

        Assert.True((await Sandbox.CallAsync(new Call("echo_bytes", data))).GetValue<byte[]>().SequenceEqual(data));
        Assert.True(
            (
                await Sandbox.CallAsync(
                    new Call("copy_files") { Files = new Dictionary<string, ReadOnlyMemory<byte>> { ["f"] = data } }
                )
            )
                .EnsureReturned()
                .Files["f"]
                .Span.SequenceEqual(data)
        );
        Assert.True(
            (await Sandbox.CallAsync(new CommandCall("cat") { InputStream = new MemoryStream(data) }))
                .EnsureReturned()
                .Stdout.Span.SequenceEqual(data)
        );
    }

    [Fact]
    public async Task A_subscriber_that_has_stopped_reading_still_gets_its_timeout()
    {
        var inbox = new Mailbox(Cells.Caller.System);
        Sandbox.Supervisor.Tell(
            new StreamCall(new Call("write", new byte[1 << 20], 10_000) { Timeout = TimeSpan.FromSeconds(1) })
            {
                Window = 1,
            },
            inbox.Actor
        );

        (await inbox.NextAsync<CallResult>()).Is(CallStatus.TimedOut);
    }

    [Theory]
    [InlineData("KILL")]
    [InlineData("STOP")]
    public async Task When_a_worker_is_killed_or_cut_off_its_calls_end_or_repeat_and_its_lease_loses_its_state(
        string signal
    )
    {
        await using var lease = Sandbox.Lease();
        var victim = (await lease.CallAsync(OnNode("true"))).StdoutText[0];
        Assert.Equal(
            (1, 2),
            (
                (await lease.CallAsync(new Call("next"))).GetValue<int>(),
                (await lease.CallAsync(new Call("next"))).GetValue<int>()
            )
        );

        // Every place is taken, so the victim has two calls. Those on other workers end soon.
        var calls = new List<RunningCall>();
        while (calls.Count < (3 * TestCluster.Places) - 1)
        {
            var isSafe = calls.Exists(call => call.Stdout[0] == victim);
            calls.Add(
                await RunningCall.StartAsync(
                    Sandbox,
                    OnNode($"if [ $NODE = {victim} ]; then sleep 600; else sleep 4; fi") with
                    {
                        SafeToRepeat = isSafe,
                    }
                )
            );
        }

        await Cells.Workers[victim - '0'].Process.SignalAsync(signal);

        var results = await Task.WhenAll(calls.Select(call => call.Result)).WaitAsync(TimeSpan.FromSeconds(30));
        var (lost, repeated) = (
            calls.First(call => call.Stdout[0] == victim),
            calls.Last(call => call.Stdout[0] == victim)
        );
        Assert.True((await lost.Result).Is(CallStatus.Unavailable, "unreachable").MayHaveRun);
        Assert.Equal([1, 2], repeated.Events.OfType<CallStarted>().Select(started => started.Attempt));
        Assert.Equal(calls.Count - 1, results.Count(result => result.Status == CallStatus.Returned));
        Assert.Contains("was lost", (await lease.WhenStateLost.WaitAsync(Eventually.Patience)).Reason);
        var afterwards = await lease.CallAsync(new Call("next"));
        Assert.Equal((1, true), (afterwards.GetValue<int>(), afterwards.StateLost));
        await Cells.Workers[victim - '0'].Process.KillAsync();
    }

    [Fact]
    public async Task A_lease_gives_up_its_container_on_the_worker_when_it_is_idle_or_its_holder_dies()
    {
        var (sleeper, mortal) = (new Mailbox(Cells.Caller.System), new Mailbox(Cells.Caller.System));
        Lease[] leases = [Sandbox.Lease(TimeSpan.FromSeconds(1), sleeper.Actor), Sandbox.Lease(holder: mortal.Actor)];
        var starts = await Task.WhenAll(
            leases.Select(lease => lease.StreamAsync(new Call("next")).OfType<CallStarted>().SingleAsync().AsTask())
        );
        Cells.Caller.System.Stop(mortal.Actor);

        Assert.True((await sleeper.NextAsync<LeaseStateLost>()).HasEnded);
        await Eventually.True(async () =>
            !(await TestEngine.Shared.ContainersAsync(Owner.IdLabel))
                .IntersectBy(starts.Select(start => start.ContainerId), container => container.ID)
                .Any()
        );
    }

    [Fact]
    public async Task When_a_callers_node_dies_its_calls_are_cancelled()
    {
        await using var caller = await Cells.Node("--caller-only").StartAsync();
        using var response = await caller.PostAsync("/v1/calls", """{"method":"sleep","args":[600000]}""");
        await Eventually.True(async () => await Cells.RunningAsync() == 1);

        await caller.Process.KillAsync();

        await Cells.WaitUntilIdleAsync();
    }

    [Fact]
    public async Task A_rolling_restart_under_load_loses_no_call()
    {
        using var stop = new CancellationTokenSource();
        var load = Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(_ =>
                    Task.Run(async () =>
                    {
                        var results = new List<CallResult>();
                        while (!stop.IsCancellationRequested)
                        {
                            results.Add(await Sandbox.CallAsync(new Call("sleep", 150)));
                        }

                        return results;
                    })
                )
        );

        foreach (var worker in Cells.Workers)
        {
            Assert.Equal((0, 0), (await worker.StopAsync(), await worker.CountContainersAsync()));
            await Cells.MendAsync();
        }

        await stop.CancelAsync();
        Assert.All((await load).SelectMany(results => results), result =>
            Assert.Equal("sleeping", result.Is(CallStatus.Returned).StdoutText)
        );
    }

    private static Call OnNode(string script) => new("shell", $"echo $NODE; {script}");

    public interface ICounter
    {
        IAsyncEnumerable<int> Count(int n);
    }

    public sealed class Setting : IAsyncLifetime
    {
        internal TestCluster Cells { get; } = new();

        public Task InitializeAsync() => Cells.StartAsync();

        public async Task DisposeAsync() => await Cells.DisposeAsync();
    }
}
