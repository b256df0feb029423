using static Hoosegow.Testing.Expect;

namespace Hoosegow.Actors.Tests;

/// <summary>Inmates without a runner. Each reads its script from the call's one argument, so one sandbox serves good and bad calls.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Containment)]
public sealed class HostileBytesTests : IAsyncLifetime
{
    private static readonly string Hello = Print("92 A6'stdout' A2'hi'");

    private TestSandbox _box = null!;

    // The call is 92 A1 'x' 91 DA and two bytes of length: seven bytes before the script.
    public async Task InitializeAsync() =>
        _box = await TestSandbox.ScriptAsync("head -c 7 >/dev/null; eval \"$(cat)\"");

    public async Task DisposeAsync() => await _box.DisposeAsync();

    [Theory]
    [InlineData("'plain text'", CallStatus.ProtocolError, "must be an array")]
    [InlineData("92 A6'return' C6 FFFFFFFF", CallStatus.ProtocolError, "declares")]
    [InlineData("92 A6'return' DD FFFFFFFF", CallStatus.ProtocolError, "declares")]
    [InlineData("92 A5'yield' A3'abc'", CallStatus.ProtocolError, "wrong shape")]
    [InlineData("92 A6'return' 01 92 A6'return' 02", CallStatus.ProtocolError, "a second result")]
    [InlineData("92 A6'return' C6 04000000", CallStatus.OutputLimit, "limit for a result is 32 MiB")]
    public async Task Bad_bytes_end_the_call_at_once_though_the_inmate_stays(
        string bytes,
        CallStatus status,
        string message
    ) => await CheckAsync($"{Print(bytes)}; sleep 600", status, message);

    [Fact]
    public Task A_hundred_thousand_levels_of_nesting_are_a_protocol_error() =>
        CheckAsync(
            $"{Print("92 A6'return'")}; i=0; while [ $i -lt 10000 ]; do {Print("91 91 91 91 91 91 91 91 91 91")}; i=$((i+1)); done; {Print("00")}",
            CallStatus.ProtocolError,
            "nested"
        );

    [Theory]
    [InlineData("92 A6'stdout' A0")]
    [InlineData("92 A7'unknown' C0")]
    [InlineData("92 A5'yield' 90")]
    public Task Endless_empty_messages_reach_the_output_limit(string bytes) =>
        CheckAsync($"while :; do {Print(bytes)}; done", CallStatus.OutputLimit, "output limit");

    [Theory]
    [InlineData("exit 0", "code 0 without a result")]
    [InlineData("echo why >&2; exit 3", "code 3 without a result. End of stderr: why")]
    [InlineData("exit 137", "code 137")]
    [InlineData("printf '\\222\\246ret'", "half-way through a message")]
    public Task An_end_without_a_result_is_a_crash(string script, string message) =>
        CheckAsync(script, CallStatus.Crashed, message);

    [Fact]
    public async Task Closing_every_stream_and_staying_alive_is_a_timeout() =>
        (await RunAsync("exec >&- 2>&- <&-; sleep 600", TimeSpan.FromSeconds(7))).Is(CallStatus.TimedOut);

    [Fact]
    public async Task An_inmate_that_never_reads_32_MiB_of_arguments_times_out()
    {
        await using var box = await TestSandbox.ScriptAsync("sleep 600", options =>
            options.Limits.Timeout = TimeSpan.FromSeconds(1)
        );

        (await box.CallAsync("any", new byte[32 << 20])).Is(CallStatus.TimedOut);
    }

    [Fact]
    public async Task An_inmate_that_never_becomes_ready_is_unavailable_and_says_why()
    {
        await using var box = await TestSandbox.ScriptAsync(
            "echo loading >&2; sleep 600",
            options => options.Pool.StartTimeout = TimeSpan.FromSeconds(2),
            Inmate.Python
        );

        Assert.False(
            (await box.CallAsync("any"))
                .Is(CallStatus.Unavailable, "did not say that it was ready within 2 s. End of stderr: loading")
                .MayHaveRun
        );
    }

    [Fact]
    public async Task An_inmate_that_exits_at_every_start_is_unavailable_says_why_and_is_started_ever_more_slowly()
    {
        await using var box = await TestSandbox.ScriptAsync(
            "echo no config >&2; exit 9",
            options => options.Pool.Warm = 2,
            Inmate.Python
        );

        (await box.CallAsync("any")).Is(
            CallStatus.Unavailable,
            "exited with code 9 before it had a call. End of stderr: no config"
        );

        var starts = new Mailbox(box.System);
        box.System.EventStream.Subscribe(starts.Actor, typeof(ContainerCreated));
        await starts.NextAsync();
        var clock = System.Diagnostics.Stopwatch.StartNew();
        for (var i = 0; i < 3; i++)
        {
            await starts.NextAsync();
        }

        // The pauses after a third, a fourth and a fifth failure.
        Assert.InRange(clock.Elapsed, TimeSpan.FromMilliseconds(400 + 800 + 1600), TimeSpan.MaxValue);
    }

    private async Task CheckAsync(string script, CallStatus status, string message)
    {
        var beside = RunAsync($"sleep 0.3; {Print("92 A6'return' 01")}");

        Assert.Equal("hi", (await RunAsync($"{Hello}; {script}")).Is(status, message).StdoutText);
        Assert.Equal(1, (await beside).GetValue<int>());
        Assert.Equal(2, (await RunAsync(Print("92 A6'return' 02"))).GetValue<int>());
    }

    private Task<CallResult> RunAsync(string script, TimeSpan? timeout = null) =>
        _box.CallAsync(new Call("x", script.PadRight(300)) { Timeout = timeout, OutputLimit = 1 << 20 });
}
