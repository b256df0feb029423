using System.IO.Pipelines;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Core)]
public sealed class CommandTests : IAsyncLifetime
{
    private TestSandbox _box = null!;

    public async Task InitializeAsync() => _box = await TestSandbox.StartAsync(Inmate.Shell);

    public async Task DisposeAsync() => await _box.DisposeAsync();

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task Eight_megabytes_pass_through_cat()
    {
        var data = new byte[8_000_000];
        new Random(1).NextBytes(data);

        var result = await _box.CallAsync(
            new CommandCall("cat")
            {
                Input = data.AsMemory(0, 1000),
                InputStream = new MemoryStream(data, 1000, data.Length - 1000),
            }
        );

        Assert.Equal(0, result.GetValue<int>());
        Assert.True(result.Stdout.Span.SequenceEqual(data));
    }

    [Fact]
    public async Task A_command_that_stops_reading_early_is_no_error_and_loses_no_output()
    {
        // Several, because it is a race in the engine between the unread input and the last output.
        var input = new byte[8_000_000];
        var results = await Task.WhenAll(
            Enumerable.Range(0, 6).Select(_ => _box.CallAsync(new CommandCall("head", "-c", "3") { Input = input }))
        );

        Assert.All(results, result =>
            Assert.Equal((3, ""), (result.Is(CallStatus.Returned).Stdout.Length, result.StderrText))
        );
    }

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task Input_is_streamed_while_output_comes_back()
    {
        var input = new Pipe();
        await input.Writer.WriteAsync("one "u8.ToArray());
        var running = await RunningCall.StartAsync(
            _box.Sandbox,
            new CommandCall("cat") { InputStream = input.Reader.AsStream() }
        );
        await input.Writer.WriteAsync("two"u8.ToArray());
        await input.Writer.CompleteAsync();

        (await running.Result).Is(CallStatus.Returned);
        Assert.Equal("one two", running.Stdout);
    }

    [Fact]
    public async Task Input_that_fails_is_not_passed_off_as_complete()
    {
        var input = new Pipe();
        await input.Writer.CompleteAsync(new IOException("the upload broke"));

        (await _box.CallAsync(new CommandCall("cat") { InputStream = input.Reader.AsStream() })).Is(
            CallStatus.Cancelled,
            "the upload broke"
        );
    }

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task A_terminal_gives_one_raw_stream_and_sees_the_end_of_input()
    {
        var result = await _box.CallAsync(
            new CommandCall("sh", "-c", "cat >/dev/null; [ -t 1 ] && echo out; echo err >&2")
            {
                Tty = true,
                Input = "x"u8.ToArray(),
            }
        );

        Assert.EndsWith("out\r\nerr\r\n", result.Is(CallStatus.Returned).StdoutText);
        Assert.True(result.Stderr.IsEmpty);
    }

    [Fact]
    public async Task Words_reach_the_command_as_text() =>
        Assert.Equal("$(ls) ; `x` \"\n", (await _box.CallAsync(new CommandCall("echo", "$(ls) ; `x` \""))).StdoutText);

    [Fact]
    public async Task A_missing_program_is_named_and_never_ran() =>
        Assert.False(
            (await _box.CallAsync(new CommandCall("no-such-program")))
                .Is(CallStatus.Unavailable, "no-such-program")
                .MayHaveRun
        );
}
