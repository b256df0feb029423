using Akka.Actor;
using Akka.Streams;
using Akka.Streams.Dsl;
using Akka.TestKit.Xunit2;

namespace Hoosegow.Actors.Tests;

/// <summary>The public API alone, as in an application's test that has Akka serialize every message.</summary>
public sealed class StandInTests()
    : TestKit($"{TestSandbox.SerializingSystem}\nakka.loglevel = warning\nakka.test.single-expect-default = 30s")
{
    private readonly StandIn _inmate = new StandIn().On("count", CountAsync);

    public interface ISubject
    {
        Task<int> CountAsync(int n, Action<int> onStep);

        Task MissingAsync();
    }

    private Sandbox Sandbox => field ??= Sandbox.Start(Sys, _inmate.Configure);

    public static async Task<int> CountAsync(int n, StandInCall call)
    {
        for (var i = 1; i <= n; i++)
        {
            await call.WriteAsync($"é{i}");
            await call.YieldAsync(i);
        }

        return n;
    }

    [Theory]
    [InlineData(Isolation.Container, 3)]
    [InlineData(Isolation.Process, 1)]
    [InlineData(Isolation.Shared, 1)]
    public async Task It_serves_at_every_level_whatever_image_the_options_name(Isolation isolation, int containers)
    {
        _inmate.On("where", (StandInCall call) => call.ContainerId);
        var sandbox = Sandbox.Start(Sys, options =>
        {
            (options.Image, options.Isolation) = ("absent", isolation);
            (options.Pool.Warm, options.Pool.MaxConcurrentCalls) = (0, 1);
            _inmate.Configure(options);
        });

        var seen = new HashSet<string>();
        for (var i = 0; i < 3; i++)
        {
            seen.Add((await sandbox.CallAsync(new Call("where"))).GetValue<string>());
        }

        Assert.Equal(containers, seen.Count);
    }

    [Fact]
    public async Task Delegates_of_every_shape_get_their_arguments_and_give_their_value()
    {
        _inmate
            .On("add", (int a, int b = 10) => a + b)
            .On("nothing", () => { })
            .On("task", async () => await Task.Yield())
            .On("value_task", () => ValueTask.FromResult(new Point(1, 2)))
            .On("FlipAsync", (Point point) => Task.FromResult(new Point(point.Y, point.X)));

        Assert.Equal(3, (await CallAsync("add", 1, 2)).GetValue<int>());
        Assert.Equal(11, (await CallAsync("Add_Async", 1)).GetValue<int>());
        Assert.Null((await CallAsync("nothing")).GetValue<object>());
        Assert.Null((await CallAsync("task")).GetValue<object>());
        Assert.Equal(new Point(1, 2), (await CallAsync("ValueTask")).GetValue<Point>());
        Assert.Equal(new Point(4, 3), (await CallAsync("flip", new Point(3, 4))).GetValue<Point>());
    }

    [Fact]
    public async Task A_wrong_call_is_told_what_is_wrong()
    {
        (await CallAsync("other")).Is(CallStatus.Raised, "no method 'other'. It has: count.");
        (await CallAsync("count")).Is(CallStatus.Raised, "'n' is missing");
        (await CallAsync("count", 1, 2)).Is(CallStatus.Raised, "1 too many");
        (await CallAsync("count", "one")).Is(CallStatus.Raised, "'n' has the wrong type");
        (await Sandbox.CallAsync(new CommandCall("ls"))).Is(CallStatus.Unavailable, "A command needs an engine");
    }

    [Fact]
    public async Task Files_and_stderr_travel()
    {
        _inmate.On("copy", async (StandInCall call) =>
        {
            await call.WriteErrorAsync("copying");
            await call.WriteFileAsync("out", call.Files["in"]);
        });
        var files = new Dictionary<string, ReadOnlyMemory<byte>> { ["in"] = new byte[] { 7 } };

        var result = await Sandbox.CallAsync(new Call("copy") { Files = files });

        Assert.Equal("copying", result.StderrText);
        Assert.Equal([7], result.Files["out"].ToArray());
    }

    [Fact]
    public async Task A_call_can_end_in_every_way_that_a_real_inmate_brings_about()
    {
        var losses = 0;
        _inmate
            .On("raise", int () => throw new FormatException("no"))
            .On("crash", (StandInCall call) => call.Crash(3))
            .On("starve", (StandInCall call) => call.RunOutOfMemory())
            .On("hang", (CancellationToken cancellation) => Task.Delay(Timeout.Infinite, cancellation))
            .On("lose", (StandInCall call) =>
            {
                Interlocked.Increment(ref losses);
                call.LoseContainer();
            });

        Assert.Equal("System.FormatException", (await CallAsync("raise")).Is(CallStatus.Raised, "no").Error?.Class);
        Assert.Equal(3, (await CallAsync("crash")).Is(CallStatus.Crashed).ExitCode);
        (await CallAsync("starve")).Is(CallStatus.OutOfMemory);
        (await Sandbox.CallAsync(new Call("hang") { Timeout = TimeSpan.FromMilliseconds(50) })).Is(CallStatus.TimedOut);
        (await Sandbox.CallAsync(new Call("count", int.MaxValue) { OutputLimit = 999 })).Is(CallStatus.OutputLimit);
        (await Sandbox.CallAsync(new Call("lose") { SafeToRepeat = true })).Is(CallStatus.Unavailable);
        Assert.Equal(3, losses);
    }

    [Fact]
    public async Task Events_keep_their_order_and_a_cancel_reaches_the_delegate()
    {
        var stopped = new TaskCompletionSource();
        _inmate.On("wait", async (StandInCall call, CancellationToken cancellation) =>
        {
            cancellation.Register(stopped.SetResult);
            await CountAsync(1, call);
            await Task.Delay(Timeout.Infinite, cancellation);
        });
        var call = new Call("wait");

        Sandbox.Supervisor.Tell(new StreamCall(call), TestActor);
        await ExpectMsgAsync<CallStarted>();
        await ExpectMsgAsync<Stdout>(output => output.Text == "é1");
        await ExpectMsgAsync<Yielded>();
        Sandbox.Supervisor.Tell(new CancelCall(call.Id));

        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.Cancelled);
        await stopped.Task.WaitAsync(Eventually.Patience);
    }

    [Fact]
    public async Task Streams_proxies_leases_events_and_shutdown_work_and_Akka_drops_no_message()
    {
        var (complaints, lifecycle) = (new Mailbox(Sys), CreateTestProbe());
        Sys.EventStream.Subscribe(complaints.Actor, typeof(Akka.Event.Error));
        Sys.EventStream.Subscribe(lifecycle, typeof(SandboxEvent));
        var materializer = Sys.Materializer();
        var lease = Sandbox.Lease();
        var steps = new List<int>();

        var events = await Sandbox.Source(new Call("count", 100)).RunWith(Sink.Seq<CallEvent>(), materializer);
        var results = await Source
            .From([new Call("count", 1), new Call("count", 2)])
            .Via(lease.Flow<Call>(2))
            .RunWith(Sink.Seq<CallResult>(), materializer);
        await lease.Proxy<ISubject>().CountAsync(50, steps.Add);
        await lease.Proxy<ISubject>().MissingAsync().PipeTo(TestActor);
        await lease.DisposeAsync();
        await Sandbox.StopAsync();

        Assert.Equal(202, events.Count);
        Assert.Equal(["é1", "é1é2"], results.Select(result => result.StdoutText));
        Assert.Equal(Enumerable.Range(1, 50), steps);
        var failure = await ExpectMsgAsync<Status.Failure>();
        Assert.IsType<CallRaisedException>(failure.Cause).Result.Is(CallStatus.Raised, "no method");
        await lifecycle.FishForMessageAsync(message => message is ContainerStopped);
        Assert.Empty(complaints.TakeAll());
    }

    [Fact]
    public async Task It_takes_named_arguments_and_asks_delegates_and_actors()
    {
        _inmate.On("sum", async (StandInCall call, int first = 0, int howMany = 0) =>
        {
            var numbers = Enumerable.Range(first, howMany);
            var doubled = await Task.WhenAll(numbers.Select(n => call.CallHostAsync<int>("twice", n)));
            return doubled.Sum() + await call.CallHostAsync<int>("Bonus", new Point(1, 2));
        });
        var call = new Call("sum")
            .WithNamedArgument("how_many", 20)
            .WithHostFunction("twice", (int n) => 2 * n)
            .WithHostFunction("bonus", TestActor);
        await using var lease = Sandbox.Lease();

        var answered = lease.CallAsync(call);
        Assert.Equal(new Point(1, 2), (await ExpectMsgAsync<HostRequest>()).Arguments[0].As<Point>());
        LastSender.Tell(20);
        Assert.Equal(400, (await answered).GetValue<int>());

        var refused = Sandbox.CallAsync(call);
        await ExpectMsgAsync<HostRequest>();
        LastSender.Tell(new Status.Failure(new HostFunctionException("No.")));
        (await refused).Is(CallStatus.Raised, "No.");
    }

    [Fact]
    public async Task The_host_learns_where_its_function_threw_but_not_the_text_and_only_once_for_a_call()
    {
        var warnings = CreateTestProbe();
        Sys.EventStream.Subscribe(warnings, typeof(Akka.Event.Warning));
        _inmate.On("ask", (StandInCall call) =>
            Task.WhenAll(call.CallHostAsync<int>("f"), call.CallHostAsync<int>("f"))
        );

        var call = new Call("ask").WithHostFunction("f", int () => throw new IOException("secret"));
        (await Sandbox.CallAsync(call)).Is(CallStatus.Raised, "The host function 'f' failed.");
        Sys.Log.Log(Akka.Event.LogLevel.WarningLevel, null, "the end");

        var logged = (await warnings.ExpectMsgAsync<Akka.Event.Warning>()).Message.ToString();
        Assert.Matches("function f of call .* threw System.IO.IOException .*StandInTests", logged);
        Assert.DoesNotContain("secret", logged);
        Assert.Equal("the end", (await warnings.ExpectMsgAsync<Akka.Event.Warning>()).Message.ToString());
    }

    private Task<CallResult> CallAsync(string method, params object?[] arguments) =>
        Sandbox.CallAsync(new Call(method, arguments)).WaitAsync(Eventually.Patience);

    public sealed record Point(int X, int Y);
}
