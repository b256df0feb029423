using System.Text;
using System.Text.Json;

namespace Hoosegow.Actors.Interpreter.Tests;

[Trait("Suite", "Full")]
[Collection(nameof(Interpreters))]
public sealed class ExecTests(Interpreters interpreters) : IDisposable
{
    private readonly TempFolder _folder = new();

    private string[] Python => ["--language", "python", "--pip", interpreters.Wheel, "--set", "images.base-image=host"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Code_from_stdin_gives_the_events_of_a_call()
    {
        var run = await ExecAsync(
            "print('hi', end='')\ndisplay(1)\nopen('made', 'w').write('a')",
            [.. Python, "--json"]
        );

        Assert.Equal(0, run.ExitCode);
        Assert.Equal(
            ["""{"event":"stdout","data":"aGk="}""", """{"event":"yield","values":[{"text":"1"}]}"""],
            run.Lines[..2]
        );
        Assert.StartsWith(
            """{"event":"result","status":"returned","value":"1","files":{"made":"YQ=="},""",
            run.Lines[2]
        );
    }

    [Fact]
    public async Task A_file_gets_what_is_piped_in_and_its_own_files_and_what_it_makes_is_saved()
    {
        var code = _folder.Write(
            "a.cs",
            """File.WriteAllText("sum", Console.ReadLine() + File.ReadAllText("b")); "done" """
        );
        string[] csharp = ["--language", "csharp", "--nuget", TestPackages.NuGet, "--set", "images.base-image=host"];

        var run = await ExecAsync(
            "1\n",
            [code, .. csharp, "--file", _folder.Write("b", "2"), "--save", _folder.At("out")]
        );

        Assert.Equal((0, "done\n"), (run.ExitCode, run.Stdout));
        Assert.Equal("12", await File.ReadAllTextAsync(_folder.At("out/sum")));
    }

    [Fact]
    public async Task An_error_is_printed_as_the_language_would()
    {
        var run = await ExecAsync("x = 1\nx / 0", Python);

        Assert.Equal((1, ""), (run.ExitCode, run.Stdout));
        Assert.StartsWith("Traceback (most recent call last):\n  File \"<cell 1>\", line 2", run.Stderr);
        Assert.EndsWith("hoosegow: raised: ZeroDivisionError: division by zero\n", run.Stderr);
    }

    [Fact]
    public async Task A_node_runs_code_in_an_image_that_was_built_before()
    {
        var image = (await TestProcess.RunCliAsync(["build", .. Python])).Lines[^1];
        await using var node = await new TestNode(["--image", image, "--set", "pool.warm=0"]).StartAsync();
        string[] flags = ["--language", "python", "--node", node.Url, "--json", "--timeout", "500ms"];

        var run = await ExecAsync(
            "print(input(), end='')\nwhile True: pass",
            [.. flags, "--stdin", _folder.Write("in", "hi")]
        );

        var result = JsonElement.Parse(run.Lines[^1]);
        Assert.Equal("""{"event":"stdout","data":"aGk="}""", run.Lines[0]);
        Assert.Equal((1, "timed_out"), (run.ExitCode, result.GetProperty("status").GetString()));
        Assert.Equal("<cell 1>:2:in <module>", result.GetProperty("error").GetProperty("backtrace")[0].GetString());
    }

    [Theory]
    [InlineData("Name the language")]
    [InlineData("--nuget goes with --language csharp", "--language", "python", "--nuget", "A@1")]
    [InlineData("with its version", "--language", "csharp", "--nuget", "A")]
    [InlineData("missing.py", "--language", "python", "missing.py")]
    public async Task Bad_usage_names_its_cause(string message, params string[] arguments)
    {
        var run = await ExecAsync("", arguments);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Stderr);
    }

    private static Task<TestProcess> ExecAsync(string stdin, string[] arguments) =>
        TestProcess.StartCli(["exec", .. arguments]).FinishAsync(Encoding.UTF8.GetBytes(stdin));
}
