using System.Text;
using System.Text.Json;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Tests;

/// <summary>What every runner does, wherever it runs.</summary>
[Trait("Suite", "Full")]
public abstract class RunnerSuite(RunnerSuite.Setting setting)
{
    private TestSandbox Box => setting.Box;

    [Fact]
    public async Task A_method_returns_its_value_and_the_result_tells_its_times()
    {
        var result = await Box.CallAsync("reverse", "foobar");

        Assert.Equal("raboof", result.GetValue<string>());
        Assert.Equal(("", "", true), (result.StdoutText, result.StderrText, result.MayHaveRun));
        Assert.True(result.RunTime > TimeSpan.Zero && result.QueueTime > TimeSpan.Zero);
    }

    [Theory]
    [InlineData("later")]
    [InlineData("LaterAsync")]
    [InlineData("LA_TER_async")]
    public async Task An_async_method_is_found_whatever_the_spelling(string name) =>
        Assert.Equal("x", (await Box.CallAsync(name, "x")).GetValue<string>());

    [Fact]
    public async Task Optional_and_variable_parameters_work()
    {
        Assert.Equal(11, (await Box.CallAsync("add", 1)).GetValue<int>());
        Assert.Equal(3, (await Box.CallAsync("add", 1, 2)).GetValue<int>());
        Assert.Equal(6, (await Box.CallAsync("total", 1, 2, 3)).GetValue<int>());
    }

    [Fact]
    public async Task Named_arguments_set_parameters_whatever_their_spelling()
    {
        var skipsOne = new Call("greet", "you").WithNamedArgument("EndMark", "?");
        var allByName = new Call("add").WithNamedArgument("b", 2).WithNamedArgument("a", 1);
        var withRecord = new Call("shift")
            .WithNamedArgument("shape", new Shape("a", [new Corner(1, 2)]))
            .WithNamedArgument("by", 1);

        Assert.Equal("hello you?", (await Box.CallAsync(skipsOne)).GetValue<string>());
        Assert.Equal(3, (await Box.CallAsync(allByName)).GetValue<int>());
        Assert.Equal([new Corner(2, 3)], (await Box.CallAsync(withRecord)).GetValue<Shape>().Corners);
    }

    [Theory]
    [InlineData(1, "c", "'c'")]
    [InlineData(1, "a", "'a'")]
    [InlineData(0, "b", "'a'")]
    public async Task A_named_argument_that_is_unknown_doubled_or_not_enough_raises(
        int count,
        string name,
        string cause
    )
    {
        var call = new Call("add", [.. Enumerable.Repeat<object>(1, count)]).WithNamedArgument(name, 2);

        Assert.Contains(cause, (await Box.CallAsync(call)).Is(CallStatus.Raised, "Wrong arguments").Error!.Message);
    }

    [Fact]
    public async Task Host_functions_take_and_give_typed_values()
    {
        var lookup = new Call("ask_lookup", "four").WithHostFunction("lookup", (string key) => key.Length);
        var mirror = new Call("ask_mirror", new Shape("a", [new Corner(1, 2)])).WithHostFunction(
            "mirror_shape",
            (Shape shape) => Task.FromResult(shape with { Corners = [new(shape.Corners[0].Y, shape.Corners[0].X)] })
        );

        Assert.Equal(5, (await Box.CallAsync(lookup)).GetValue<int>());
        Assert.Equal([new Corner(2, 1)], (await Box.CallAsync(mirror)).GetValue<Shape>().Corners);
    }

    [Fact]
    public async Task An_inmate_has_only_this_calls_host_functions_and_hears_only_what_the_host_chose_to_say()
    {
        static Call Ask(string name, object? named = null) =>
            new Call("ask", name, Array.Empty<int>(), named ?? new Dictionary<string, int>())
                .WithHostFunction("pad", (int width, char fill = '.') => new string(fill, width))
                .WithHostFunction("refuse", void () => throw new HostFunctionException("Not allowed."))
                .WithHostFunction("fail", void () => throw new InvalidOperationException("password"));
        async Task<string> AnswerAsync(Call call) => (await Box.CallAsync(call)).GetValue<string>();

        Assert.Equal("...", await AnswerAsync(Ask("pad", new { Width = 3 })));
        Assert.Equal(3 << 20, (await AnswerAsync(Ask("pad", new { Width = 3 << 20 }))).Length);
        Assert.Equal("error: Not allowed.", await AnswerAsync(Ask("refuse")));
        Assert.Equal("error: The host function 'fail' failed.", await AnswerAsync(Ask("fail")));
        Assert.Equal(
            "error: The call has no host function 'other'. It has: pad, refuse, fail.",
            await AnswerAsync(Ask("other"))
        );
        Assert.Empty((await Box.CallAsync("host_names")).GetValue<string[]>());
        (await Box.CallAsync("ask_in_turn", 1)).Is(CallStatus.Raised, "no host function 'twice'. It has: none.");
    }

    [Fact]
    public async Task Host_functions_run_side_by_side_up_to_the_limit_and_each_answer_finds_its_request()
    {
        const int Limit = 8;
        var isFull = new TaskCompletionSource();
        var started = 0;
        var call = new Call("ask_at_once", 3 * Limit).WithHostFunction("twice", async (int n) =>
        {
            if (Interlocked.Increment(ref started) == Limit)
            {
                isFull.SetResult();
            }

            await isFull.Task;
            return 2 * n;
        });

        Assert.Equal(Enumerable.Range(0, 3 * Limit).Select(n => 2 * n), (await Box.CallAsync(call)).GetValue<int[]>());
    }

    [Fact]
    public async Task In_a_lease_a_request_that_outlives_its_call_fails_and_the_next_call_is_unharmed()
    {
        await using var lease = Box.Sandbox.Lease();
        var began = new TaskCompletionSource<CancellationToken>();
        var late = new TaskCompletionSource<int>();
        var first = new Call("abandon")
            .WithHostFunction("go_on", Task () => began.Task)
            .WithHostFunction("slow", (CancellationToken ended) =>
            {
                began.SetResult(ended);
                return late.Task;
            });
        var second = new Call("ask_in_turn", 3).WithHostFunction("twice", (int n) =>
        {
            late.TrySetResult(-1);
            return 2 * n;
        });

        (await lease.CallAsync(first)).Is(CallStatus.Returned);

        Assert.True((await began.Task).IsCancellationRequested);
        Assert.Equal(6, (await lease.CallAsync(second)).GetValue<int>());
        Assert.Equal(
            "error: The call ended before the host function answered.",
            (await lease.CallAsync(new Call("abandoned"))).GetValue<string>()
        );
    }

    [Fact]
    public async Task The_executable_bit_goes_in_and_comes_out_and_an_input_may_have_any_Linux_name()
    {
        static Call WithFiles(Call call) =>
            call with
            {
                Files = new Dictionary<string, ReadOnlyMemory<byte>>
                {
                    ["bin/tool.sh"] = "#!/bin/sh\necho hi"u8.ToArray(),
                    ["log 12:30.txt"] = "there"u8.ToArray(),
                    ["plain"] = default,
                },
                ExecutableFiles = new HashSet<string> { "bin/tool.sh" },
            };

        var run = await Box.CallAsync(WithFiles(new Call("shell", "in/bin/tool.sh; cat 'in/log 12:30.txt'")));
        var copied = await Box.CallAsync(WithFiles(new Call("copy_files")));

        Assert.Equal(("hi\nthere", ""), (run.StdoutText, run.StderrText));
        Assert.Equal(["bin/tool.sh", "plain"], copied.Files.Keys.Order());
        Assert.Equal(["bin/tool.sh"], copied.ExecutableFiles);
        Assert.Equal(["log 12:30.txt"], copied.RefusedFiles.Keys);
    }

    [Theory]
    [InlineData("""{"display_name":"a","corners":[{"x":1,"y":2}]}""")]
    [InlineData("""{"DisplayName":"a","Corners":[{"X":1,"Y":2}]}""")]
    public async Task Records_and_collections_cross_in_both_directions(string json)
    {
        var result = await Box.CallAsync("shift", JsonElement.Parse(json), 10);

        Assert.Equal("""{"display_name":"a","corners":[{"x":11,"y":12}]}""", result.EnsureReturned().Value!.ToString());
        Assert.Equal(new Corner(11, 12), Assert.Single(result.GetValue<Shape>().Corners));
    }

    [Fact]
    public async Task Plain_data_comes_back_unchanged()
    {
        object?[] data =
        [
            null,
            true,
            -1,
            ulong.MaxValue,
            1.5,
            "é\0",
            new byte[] { 0x10, 0x11, 0xff },
            new Dictionary<string, int> { ["k"] = 1 },
            DateTime.UnixEpoch,
        ];

        Assert.Equal(
            PackedValue.From(data).ToString(),
            (await Box.CallAsync("echo", [data])).EnsureReturned().Value!.ToString()
        );
    }

    [Fact]
    public async Task Arguments_and_results_of_exactly_the_limit_pass()
    {
        var data = new byte[32 << 20];
        new Random(1).NextBytes(data);

        for (var i = 0; i < 3; i++)
        {
            Assert.True((await Box.CallAsync("echo_bytes", data)).GetValue<byte[]>().SequenceEqual(data));
        }
    }

    [Fact]
    public async Task Yields_come_from_streams_callbacks_and_progress()
    {
        Assert.Equal(
            [1, 2, 3],
            (await Box.CallAsync("count", 3)).EnsureReturned().Yields.Select(y => y.GetValue<int>())
        );
        Assert.Equal(
            ["\"a\" 1", "\"b\" 2"],
            (await Box.CallAsync("pairs")).EnsureReturned().Yields.Select(y => string.Join(' ', y.Values))
        );
        Assert.Equal(
            """{"done":0.5}""",
            Assert.Single((await Box.CallAsync("measure")).EnsureReturned().Yields).Values[0].ToString()
        );
    }

    [Fact]
    public async Task Stdout_and_yields_keep_their_order_and_all_come_before_the_result()
    {
        var events = await Box.Sandbox.StreamAsync(new Call("interleave", 300)).ToListAsync();

        Assert.IsType<CallStarted>(events[0]);
        Assert.IsType<CallResult>(events[^1]).Is(CallStatus.Returned);
        Assert.Equal(
            string.Concat(Enumerable.Range(0, 300).Select(i => $"{i};[{i}]")),
            string.Concat(
                events.Select(e =>
                    e switch
                    {
                        Stdout output => output.Text,
                        Yielded y => $"[{y.Values[0]}]",
                        _ => "",
                    }
                )
            )
        );
        Assert.Equal(
            string.Concat(Enumerable.Range(0, 300).Select(i => $"{i},")),
            string.Concat(events.OfType<Stderr>().Select(e => e.Text))
        );
    }

    [Fact]
    public async Task A_child_process_is_captured_and_cannot_eat_the_protocol()
    {
        var result = await Box.CallAsync("shell", "cat; echo out; echo err >&2");

        Assert.Equal(("out\n", "err\n"), (result.EnsureReturned().StdoutText, result.StderrText));
    }

    [Fact]
    public async Task Text_is_whole_across_frames_and_survives_a_byte_that_is_not_UTF8()
    {
        var text = new string('€', 100_000);
        var events = await Box
            .Sandbox.StreamAsync(new Call("write", (byte[])[0xfe, .. Encoding.UTF8.GetBytes(text)], 1))
            .OfType<Stdout>()
            .ToListAsync();

        Assert.True(events.Count > 1);
        Assert.Equal('\ufffd' + text, string.Concat(events.Select(output => output.Text)));
    }

    [Fact]
    public async Task An_exception_is_data_with_class_message_and_backtrace()
    {
        var result = (await Box.CallAsync("fail", "boom\n\e[31m")).Is(CallStatus.Raised, @"boom\n\u001b[31m");

        Assert.Matches("^(System.InvalidOperationException|RuntimeError)$", result.Error!.Class);
        Assert.Equal("boom\n\e[31m", result.Error.Message);
        Assert.Contains("fail", result.Error.Backtrace[0], StringComparison.OrdinalIgnoreCase);
        Assert.Contains(result.Error.Backtrace, line => line.Contains("the cause", StringComparison.Ordinal));
        Assert.Same(result, Assert.Throws<CallRaisedException>(result.GetValue<string>).Result);
    }

    [Theory]
    [InlineData("nothing")]
    [InlineData("hidden")]
    [InlineData("_hidden")]
    [InlineData("to_string")]
    [InlineData("get_type")]
    [InlineData("dataclass")]
    [InlineData("Corner")]
    public async Task Only_the_inmates_own_public_methods_exist_and_the_error_lists_them(string name) =>
        Assert.Matches(
            "(?i)has no method.*reverse\\(.*text",
            (await Box.CallAsync(name)).Is(CallStatus.Raised).Error!.Message
        );

    [Fact]
    public async Task Wrong_arguments_raise_an_error_that_shows_the_signature()
    {
        Assert.Matches("(?i)wrong arguments.*add\\(.*a.*b", (await Box.CallAsync("add")).Is(CallStatus.Raised).Message);
        (await Box.CallAsync("add", 1, 2, 3)).Is(CallStatus.Raised, "Wrong arguments");
        (await Box.CallAsync("shift", new { Wrong = 1 }, 1)).Is(CallStatus.Raised, "Wrong arguments");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(137)]
    public async Task An_exit_is_a_crash_that_keeps_the_last_output(int code)
    {
        var result = (await Box.CallAsync("quit", code)).Is(CallStatus.Crashed, "giving up");

        Assert.Equal((code, "last words", "giving up"), (result.ExitCode, result.StdoutText, result.StderrText));
        (await Box.CallAsync("add", 1)).Is(CallStatus.Returned);
    }

    [Fact]
    public async Task A_timeout_keeps_what_was_printed_and_the_next_call_gets_a_new_process()
    {
        await Box.CallAsync("next");
        var result = (await Box.CallAsync(new Call("sleep", 60_000) { Timeout = TimeSpan.FromSeconds(1) })).Is(
            CallStatus.TimedOut,
            "time limit of 1 s"
        );

        Assert.Equal("sleeping", result.StdoutText);
        Assert.Equal(1, (await Box.CallAsync("next")).GetValue<int>());
        Assert.Equal(2, (await Box.CallAsync("next")).GetValue<int>());
    }

    [Fact]
    public async Task A_cancelled_call_gets_its_result()
    {
        var running = await RunningCall.StartAsync(Box.Sandbox, new Call("sleep", 60_000));
        Box.Sandbox.Supervisor.Tell(new CancelCall(running.Call.Id), null);

        Assert.True((await running.Result).Is(CallStatus.Cancelled).MayHaveRun);
    }

    [Fact]
    public async Task Output_is_delivered_up_to_the_limit_and_no_further()
    {
        Assert.Equal(
            5000,
            (await Box.CallAsync(new Call("write", new byte[1000], 5) { OutputLimit = 5000 }))
                .Is(CallStatus.Returned)
                .Stdout.Length
        );
        Assert.Equal(
            4999,
            (await Box.CallAsync(new Call("write", new byte[1000], 5) { OutputLimit = 4999 }))
                .Is(CallStatus.OutputLimit, "4999 bytes")
                .Stdout.Length
        );
    }

    [Fact]
    public async Task Files_go_in_and_come_out_and_the_next_call_sees_none()
    {
        var files = new Dictionary<string, ReadOnlyMemory<byte>>
        {
            ["a.bin"] = new byte[] { 0, 0xff },
            ["deep/é b.txt"] = new byte[3 << 20],
            ["empty"] = default,
        };
        var result = (await Box.CallAsync(new Call("copy_files") { Files = files })).Is(CallStatus.Returned);

        Assert.Equal(files.Keys.Order(), result.Files.Keys.Order());
        Assert.All(files, file => Assert.True(file.Value.Span.SequenceEqual(result.Files[file.Key].Span)));
        Assert.Empty((await Box.CallAsync("copy_files")).Is(CallStatus.Returned).Files);
    }

    [Fact]
    public async Task Links_FIFOs_and_sparse_giants_are_refused_by_name()
    {
        var result = (await Box.CallAsync("odd_files")).Is(CallStatus.Returned);

        Assert.Equal(["good"], result.Files.Keys);
        Assert.Equal(
            [
                "fifo: it is not a regular file",
                "folderlink: it is a link",
                "hardlink: it is a link",
                $"sparse: its {1L << 40} bytes are over the limit for files",
                "symlink: it is a link",
            ],
            result.RefusedFiles.Select(file => $"{file.Key}: {file.Value}").Order()
        );
    }

    [Fact]
    public async Task A_checkpoint_goes_in_and_comes_out_only_for_a_job()
    {
        var events = await Box
            .Sandbox.StreamAsync(new Call("resume") { Checkpoint = PackedValue.From(41), KeepsCheckpoints = true })
            .ToListAsync();

        Assert.Equal(
            (42, 41),
            (events.OfType<Checkpointed>().Single().Value.As<int>(), ((CallResult)events[^1]).GetValue<int>())
        );
        Assert.Equal(
            [typeof(CallStarted), typeof(CallResult)],
            await Box.Sandbox.StreamAsync(new Call("resume")).Select(e => e.GetType()).ToListAsync()
        );
    }

    [Fact]
    public async Task A_plain_command_runs_beside_the_methods()
    {
        var result = await Box.CallAsync(
            new CommandCall("/bin/sh", "-c", "cat; echo e >&2; exit 4") { Input = "in"u8.ToArray() }
        );

        Assert.Equal((4, "in", "e\n"), (result.Is(CallStatus.Crashed).ExitCode, result.StdoutText, result.StderrText));
    }

    public abstract class Setting : IAsyncLifetime
    {
        private readonly Inmate _inmate;
        private readonly bool _isUnsandboxed;

        private protected Setting(Inmate inmate, bool isUnsandboxed) =>
            (_inmate, _isUnsandboxed) = (inmate, isUnsandboxed);

        internal TestSandbox Box { get; private set; } = null!;

        public async Task InitializeAsync() =>
            Box = _isUnsandboxed
                ? new TestSandbox(null, options =>
                    (options.Inmate, options.Unsandboxed, options.Isolation, options.Engine.Host) = (
                        TestEngine.FolderOf(_inmate),
                        true,
                        Isolation.Shared,
                        "unix:///no/engine"
                    )
                )
                : await TestSandbox.StartAsync(_inmate, options => options.Isolation = Isolation.Shared);

        public async Task DisposeAsync() => await Box.DisposeAsync();
    }

    private sealed record Corner(int X, int Y);

    private sealed record Shape(string DisplayName, Corner[] Corners);
}

[Trait(Matrix.Name, Matrix.Wider)]
[Trait("Suite", "Full")]
public sealed class CSharpInDocker(CSharpInDocker.Here here) : RunnerSuite(here), IClassFixture<CSharpInDocker.Here>
{
    public sealed class Here() : Setting(Inmate.CSharp, isUnsandboxed: false);
}

[Trait(Matrix.Name, Matrix.Core)]
[Trait("Suite", "Full")]
public sealed class NativeAotInDocker(NativeAotInDocker.Here here)
    : RunnerSuite(here),
        IClassFixture<NativeAotInDocker.Here>
{
    public sealed class Here() : Setting(Inmate.Aot, isUnsandboxed: false);
}

[Trait(Matrix.Name, Matrix.Wider)]
[Trait("Suite", "Full")]
public sealed class PythonInDocker(PythonInDocker.Here here) : RunnerSuite(here), IClassFixture<PythonInDocker.Here>
{
    public sealed class Here() : Setting(Inmate.Python, isUnsandboxed: false);
}

public sealed class CSharpInDevelopmentMode(CSharpInDevelopmentMode.Here here)
    : RunnerSuite(here),
        IClassFixture<CSharpInDevelopmentMode.Here>
{
    public sealed class Here() : Setting(Inmate.CSharp, isUnsandboxed: true);
}

public sealed class PythonInDevelopmentMode(PythonInDevelopmentMode.Here here)
    : RunnerSuite(here),
        IClassFixture<PythonInDevelopmentMode.Here>
{
    public sealed class Here() : Setting(Inmate.Python, isUnsandboxed: true);
}
