using System.IO.Pipelines;

namespace Hoosegow.Actors.Tests;

/// <summary>What holds for a command however it is run.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Core)]
public abstract class CommandSuite(CommandBox box)
{
    private protected CommandBox Box => box;

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task Eight_megabytes_pass_through_cat()
    {
        var data = new byte[8_000_000];
        new Random(1).NextBytes(data);

        var result = await box.CallAsync(
            box.Command("cat") with
            {
                Input = data.AsMemory(0, 100_000),
                InputStream = new MemoryStream(data, 100_000, data.Length - 100_000),
            }
        );

        Assert.Equal(0, result.GetValue<int>());
        Assert.True(result.Stdout.Span.SequenceEqual(data));
    }

    [Fact]
    public async Task A_command_that_stops_reading_early_is_no_error_and_loses_no_output()
    {
        // Several, because it is a race between the unread input and the last output, or the next command.
        var input = new byte[8_000_000];
        var results = await Task.WhenAll(
            Enumerable.Range(0, 4).Select(_ => box.CallAsync(box.Command("head", "-c", "3") with { Input = input }))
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
        var cat = box.Command("cat") with { InputStream = input.Reader.AsStream() };
        var running = await RunningCall.StartAsync(box.Sandbox, cat);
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

        var result = await box.CallAsync(
            box.Script("cat && echo complete") with
            {
                InputStream = input.Reader.AsStream(),
            }
        );

        Assert.Equal("", result.Is(CallStatus.Cancelled, "the upload broke").StdoutText);
    }

    [Fact]
    public async Task Words_reach_the_command_as_text_and_its_code_and_stderr_come_back()
    {
        const string Text = "$(ls) ; `x` \"";

        var result = await box.CallAsync(box.Command("sh", "-c", "echo \"$0\"; echo bad >&2; exit 4", Text));

        result.Is(CallStatus.Crashed, "The command exited with code 4. End of stderr: bad");
        Assert.Equal((4, Text + "\n", "bad\n"), (result.ExitCode, result.StdoutText, result.StderrText));
    }

    [Fact]
    public async Task A_missing_program_is_named_and_never_ran() =>
        Assert.False(
            (await box.CallAsync(box.Command("no-such-program")))
                .Is(CallStatus.Unavailable, "no-such-program")
                .MayHaveRun
        );

    [Fact]
    public async Task Files_a_bundle_variables_and_a_folder_arrive_and_files_and_usage_come_back()
    {
        var tool = """
            #!/bin/sh
            echo "$(cat text) in $PWD, $KEPT, $REPLACED" >/tmp/out/note
            kill -SEGV $$
            """;
        var command = box.Command("./tool") with
        {
            Bundle = new FileBundle(Files("deep/tool", tool), ["deep/tool"]),
            Files = Files("deep/text", "found"),
            Environment = new Dictionary<string, string> { ["REPLACED"] = "a=$b é" },
            WorkingDirectory = "in/deep",
        };

        var result = (await box.CallAsync(command)).Is(CallStatus.Crashed, "code 139");

        Assert.Equal("found in /tmp/in/deep, the sandbox's, a=$b é\n"u8, result.Files["note"].Span);
        Assert.InRange(result.Usage!.CpuTime, TimeSpan.FromTicks(1), TimeSpan.FromSeconds(Eventually.Slowness));
        Assert.InRange(result.Usage.PeakMemory!.Value.Bytes, 1, 16 << 20);
    }

    private protected static Dictionary<string, ReadOnlyMemory<byte>> Files(string name, string text) =>
        new() { [name] = System.Text.Encoding.UTF8.GetBytes(text) };

    /// <summary>The command's container, and its result.</summary>
    private protected async Task<(string Container, CallResult Result)> TraceAsync(CommandCall command)
    {
        var events = await box.Sandbox.StreamAsync(command).ToListAsync().AsTask().WaitAsync(2 * Eventually.Patience);
        return (events.OfType<CallStarted>().Single().ContainerId, events.OfType<CallResult>().Single());
    }

    /// <summary>Each way in which a command can fail without costing its container.</summary>
    private protected async Task<List<(string Container, CallResult Result)>> MisbehaveAsync()
    {
        var moment = TimeSpan.FromMilliseconds(100);
        var spin = await TraceAsync(box.Script("(while :; do :; done) & wait") with { CpuTimeLimit = moment });
        var nap = await TraceAsync(box.Command("sleep", "600") with { Timeout = moment, CpuTimeLimit = moment });
        var hog = await TraceAsync(box.Script("x=x; while :; do x=$x$x; done"));
        var lost = await TraceAsync(box.Command("true") with { WorkingDirectory = "/nowhere" });

        Assert.True(spin.Result.Is(CallStatus.TimedOut, "CPU time limit of 100 ms").Usage!.CpuTime >= moment);
        Assert.True(nap.Result.Is(CallStatus.TimedOut, "the time limit of 100 ms").Usage!.CpuTime < moment);
        Assert.True(hog.Result.Is(CallStatus.OutOfMemory, "48 MiB").Usage!.PeakMemory!.Value.Bytes > 24 << 20);
        Assert.False(lost.Result.Is(CallStatus.Unavailable, "/nowhere").MayHaveRun);
        return [spin, nap, hog, lost, await TraceAsync(box.Command("false"))];
    }
}
