using System.Net.Sockets;
using System.Text.Json;
using static Hoosegow.Testing.TestProcess;

namespace Hoosegow.Cli.Tests;

[Trait("Suite", "Full")]
public sealed class CommandLineTests
{
    private static Task<string> Python => TestEngine.Shared.ImageAsync(Inmate.Python);

    [Fact]
    public async Task Build_prints_the_images_name_and_stays_quiet_in_a_pipe()
    {
        var expected = await TestEngine.Shared.ImageAsync(Inmate.PythonSample);

        var build = await RunCliAsync("build", "samples/python", "--set", "images.base-image=host");

        Assert.Equal((0, expected + "\n", ""), (build.ExitCode, build.Stdout, build.Stderr));
    }

    [Fact]
    public async Task Build_shows_progress_on_a_terminal()
    {
        using var folder = new TempFolder();
        folder.Write("Dockerfile", $"FROM scratch\nLABEL folder={folder.Path}\n");

        var build = await RunAsync([
            "script",
            "--quiet",
            "--return",
            "--command",
            $"dotnet '{Repository.Cli}' build {folder.Path}",
            "/dev/null",
        ]);

        Assert.Contains("Step 2/2", build.Stdout);
        await TestEngine.Shared.RemoveImageAsync(build.Lines[^1].Trim());
    }

    [Fact]
    public async Task Call_prints_JSON_lines_as_the_contract_has_them()
    {
        var call = await RunCliAsync(
            "call",
            "--inmate",
            "tests/inmates/python",
            "--set",
            "images.base-image=host",
            "--isolation",
            "process",
            "--json",
            "tagged",
            "t"
        );

        Assert.Equal(0, call.ExitCode);
        Assert.Equal(
            [
                """{"event":"stdout","data":"b3V0IHQ="}""",
                """{"event":"yield","values":["t"]}""",
                """{"event":"stderr","data":"ZXJyIHQ="}""",
            ],
            call.Lines[..^1]
        );
        Assert.StartsWith("""{"event":"result","status":"returned","value":"t",""", call.Lines[^1]);
    }

    [Theory]
    [InlineData("{\"a\":[1,null]}", "{\"a\":[1,null]}")]
    [InlineData("-5", "-5")]
    [InlineData("1180591620717411303424", "1180591620717411303424")]
    [InlineData("\"007\"", "\"007\"")]
    [InlineData("@README.md {not json", "\"@README.md {not json\"")]
    public async Task An_argument_is_JSON_where_it_parses_and_else_a_string(string argument, string printed) =>
        Assert.Equal(printed + "\n", (await RunCliAsync("call", "--image", await Python, "echo", argument)).Stdout);

    [Fact]
    public async Task Any_other_status_exits_with_1_and_inmate_text_cannot_reach_the_terminal_through_our_messages()
    {
        var raised = await RunCliAsync("call", "--image", await Python, "fail", "\e[2J\nhoosegow: returned");
        var timedOut = await RunCliAsync(
            "call",
            "--image",
            await Python,
            "--timeout",
            "200ms",
            "--memory",
            "64MiB",
            "sleep",
            "9000"
        );

        Assert.Equal((1, 1), (raised.ExitCode, timedOut.ExitCode));
        Assert.StartsWith(@"hoosegow: raised: RuntimeError: \u001b[2J\nhoosegow: returned", raised.Stderr);
        Assert.Equal(
            ("sleeping", "hoosegow: timed_out: The call was stopped at the time limit of 200 ms.\n"),
            (timedOut.Stdout, timedOut.Stderr)
        );
    }

    [Theory]
    [InlineData("call --image x", "Required argument missing")]
    [InlineData("call reverse", "set either inmate")]
    [InlineData("call --image x reverse --timout 2s", "Unknown option '--timout'")]
    [InlineData("call --image x --timeout 2 --memory lots reverse", "2 problems")]
    [InlineData("call --inmate /no/such/folder reverse", "does not exist")]
    [InlineData("call --node http://127.0.0.1:1 --isolation shared reverse", "cannot go with --node")]
    [InlineData("call --image x m --kwarg b", "--kwarg needs NAME=ARG")]
    [InlineData("call --image x m --kwarg b=1 --kwarg b=2", "names 'b' twice")]
    [InlineData("call --image x m --file a=/no/such", "there is no file or folder '/no/such'")]
    [InlineData("call --image x m --file README.md --file README.md=global.json", "would both be in/README.md")]
    [InlineData("job list", "--node URL")]
    [InlineData("serve --image x --set node", "--set needs KEY=VALUE, and got 'node'")]
    [InlineData("serve --image x --listen 0.0.0.0:0", "Set HOOSEGOW_TOKEN")]
    [InlineData("serve --image x --cluster 192.0.2.1:4053", "--tls DIR, or --allow-plaintext")]
    [InlineData("serve --image x --cluster 127.0.0.1:4053 --data /tmp/none", "cannot share a SQLite folder")]
    [InlineData("frobnicate", "frobnicate")]
    public async Task Bad_usage_exits_with_2_and_names_the_cause(string line, string cause)
    {
        var run = await RunCliAsync(line.Split(' '));

        Assert.Equal((2, ""), (run.ExitCode, run.Stdout));
        Assert.Contains(cause, run.Stderr);
    }

    [Fact]
    public async Task No_engine_or_no_permission_gives_an_error_that_says_what_to_do()
    {
        using var folder = new TempFolder();
        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Bind(new UnixDomainSocketEndPoint(folder.At("locked.sock")));
        socket.Listen();
        await RunAsync(["chmod", "0", folder.At("locked.sock")]);

        // In a user namespace, root loses its power to ignore permissions.
        Task<TestProcess> CallAsync(string name) =>
            new TestProcess(
                ["unshare", "--user", "dotnet", Repository.Cli, "call", "--image", "x", "m"],
                new() { ["DOCKER_HOST"] = $"unix://{folder.At(name)}" }
            ).FinishAsync();

        Assert.Contains("unavailable: Cannot reach the Docker engine", (await CallAsync("absent.sock")).Stderr);
        Assert.Contains("permission denied. Add this user to the group", (await CallAsync("locked.sock")).Stderr);
    }

    [Fact]
    public async Task Run_passes_stdin_through_and_reports_the_exit_code()
    {
        var data = new byte[8_000_000];
        new Random(1).NextBytes(data);
        var shell = await TestEngine.Shared.ImageAsync(Inmate.Shell);

        var cat = await StartCli(["run", "--image", shell, "--", "cat"]).FinishAsync(data);
        var failing = await RunCliAsync(
            "run",
            "--image",
            shell,
            "--tty",
            "--json",
            "--",
            "sh",
            "-c",
            "test -t 0 && exit 7"
        );

        Assert.True(cat.ExitCode == 0 && cat.StdoutBytes.SequenceEqual(data));
        Assert.Equal(
            (1, 7),
            (failing.ExitCode, JsonElement.Parse(failing.Lines[^1]).GetProperty("exit_code").GetInt32())
        );
    }

    [Fact]
    public async Task Ctrl_C_cancels_the_call_and_removes_its_container()
    {
        var label = Guid.NewGuid().ToString("N");

        // A process that a script starts in the background inherits SIGINT as ignored.
        await using var call = new TestProcess([
            "env",
            "--default-signal=INT",
            "dotnet",
            Repository.Cli,
            "call",
            "--image",
            await Python,
            "--set",
            $"container.create-options.Labels.test={label}",
            "sleep",
            "600000",
        ]);
        await Eventually.True(() => call.Stdout == "sleeping");
        await call.SignalAsync("INT");

        Assert.Equal(
            (1, "hoosegow: cancelled: The call was cancelled.\n"),
            ((await call.FinishAsync()).ExitCode, call.Stderr)
        );
        Assert.Empty(await TestEngine.Shared.ContainersAsync($"test={label}"));
    }

    [Fact]
    public async Task Every_commands_help_has_an_example()
    {
        var commands = new Queue<string[]>([
            [],
        ]);
        var seen = 0;
        for (; commands.TryDequeue(out var command); seen++)
        {
            var help = await RunCliAsync([.. command, "--help"]);
            Assert.Contains(
                $"hoosegow {string.Join(' ', command)}".TrimEnd(),
                help.Stdout.Split("Example:")[1].Split("Usage:")[0]
            );
            help.Lines.SkipWhile(line => line != "Commands:")
                .Skip(1)
                .Where(line => line is [_, _, not ' ', ..])
                .ToList()
                .ForEach(line => commands.Enqueue([.. command, line.Trim().Split(' ')[0]]));
        }

        Assert.Equal(17, seen);
    }
}
