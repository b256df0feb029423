using System.Text;

namespace Hoosegow.Actors.Interpreter.Tests;

/// <summary>What holds in both languages. Each cell is given in Python and then in C#.</summary>
[Trait("Suite", "Full")]
[Collection(nameof(Interpreters))]
public abstract class LanguageSuite(Interpreters interpreters, CodeLanguage language)
{
    protected static readonly TimeSpan Brief = TimeSpan.FromMilliseconds(500);

    protected CodeInterpreter Interpreter => interpreters.Of(language);

    protected Notebook Notebook => interpreters.NotebookOf(language);

    [Fact]
    public async Task A_single_run_sees_nothing_of_a_notebook_and_has_the_hosts_package()
    {
        await Notebook.TextOfAsync(Pick("open('mine', 'w').close()", """File.WriteAllText("mine", "");"""));

        var text = await Interpreter.TextOfAsync(
            Pick(
                "import greeting, os\nprint(greeting.greet('many worlds'), len(os.listdir()))",
                """
                using Humanizer;
                Console.WriteLine($"Hello, {"ManyWorlds".Humanize().ToLower()}! {Directory.GetFiles(".").Length}");
                """
            )
        );

        Assert.Equal("Hello, many worlds! 0\n", text);
    }

    [Fact]
    public async Task Output_and_displays_arrive_in_order_while_the_cell_still_runs()
    {
        var seen = new TaskCompletionSource();
        var cell = Pick(
            "print('é', end=''); display(7); host.wait(); 8",
            """Console.Write("é"); Display(7); await Host.CallAsync<object>("wait"); 8"""
        );
        var events = new List<CellEvent>();

        await foreach (var happened in Notebook.StreamAsync(cell.WithHostFunction("wait", () => seen.Task)))
        {
            events.Add(happened);
            if (happened is CellDisplay)
            {
                seen.SetResult();
            }
        }

        Assert.Equal([new CellOutput("é", IsStderr: false), new CellDisplay("7")], events[..^1]);
        Assert.Equal("8", Assert.IsType<CellResult>(events[^1]).Value);
    }

    [Fact]
    public async Task A_cell_has_its_own_stdin_and_so_have_its_children()
    {
        var read = Pick("print(input())", "Console.WriteLine(Console.ReadLine());");
        var child = Pick("import os; os.system('cat');", """System.Diagnostics.Process.Start("cat").WaitForExit();""");
        var rest = Pick("import sys; len(sys.stdin.read())", "Console.In.ReadToEnd().Length");

        Assert.Equal("één\n", await Notebook.TextOfAsync(read with { Stdin = "één\ntwo\n" }));
        Assert.Equal("three", await Notebook.TextOfAsync(child with { Stdin = "three" }));
        Assert.Equal("0", await Notebook.TextOfAsync(rest));
    }

    [Fact]
    public async Task A_host_function_is_given_to_one_cell_only()
    {
        var ask = Pick("host.twice(21)", """await Host.CallAsync<int>("twice", 21)""");

        Assert.Equal("42", await Notebook.TextOfAsync(ask.WithHostFunction("twice", (int n) => 2 * n)));
        (await Notebook.RunAsync(ask)).Is(CallStatus.Raised, "no host function 'twice'");
    }

    [Fact]
    public async Task Files_stay_between_cells_and_only_new_or_changed_ones_come_back()
    {
        var given = new Dictionary<string, ReadOnlyMemory<byte>> { ["data/a"] = "a"u8.ToArray(), ["b"] = new byte[1] };

        var first = await Notebook.RunAsync(Write("data/made", "1") with { Files = given });
        var second = await Notebook.RunAsync(Write("data/made", "2"));
        var third = await Notebook.RunAsync(
            Pick("print(open('data/a').read(), end='')", """Console.Write(File.ReadAllText("data/a"));""")
        );

        Assert.Equal(["data/made=1"], Contents(first));
        Assert.Equal(["data/made=2"], Contents(second));
        Assert.Empty(Contents(third));
        Assert.Equal("a", third.Stdout);

        Cell Write(string name, string text) =>
            Pick($"open('{name}', 'w').write('{text}')", $"""File.WriteAllText("{name}", "{text}");""");

        static IEnumerable<string> Contents(CellResult result) =>
            result
                .Is(CallStatus.Returned)
                .Files.Select(file => $"{file.Key}={Encoding.UTF8.GetString(file.Value.Span)}");
    }

    [Fact]
    public async Task Files_that_are_too_large_or_too_many_stay_behind_and_the_notebook_lives()
    {
        var result = await KeepingStateAsync(
            Pick(
                """
                import os, shutil
                os.mkdir('many')
                open('many/!big', 'wb').write(bytes(2 << 20))
                for i in range(1004): open(f'many/{i:04}', 'w').close()
                """,
                """
                Directory.CreateDirectory("many");
                File.WriteAllBytes("many/!big", new byte[2 << 20]);
                for (var i = 0; i < 1004; i++) File.WriteAllText($"many/{i:0000}", "");
                """
            )
        );
        await Notebook.TextOfAsync(Pick("shutil.rmtree('many')", """Directory.Delete("many", true);"""));

        Assert.Equal(999, result.Is(CallStatus.Returned).Files.Count);
        Assert.Contains("over the limit", result.RefusedFiles["many/!big"]);
        Assert.Contains("first of 5 past", result.RefusedFiles["many/0999"]);
    }

    [Theory]
    [InlineData(0, CallStatus.Returned)]
    [InlineData(3, CallStatus.Crashed)]
    public async Task An_exit_ends_only_the_cell(int code, CallStatus status)
    {
        var result = await KeepingStateAsync(
            Pick(
                $"print('done'); exit({code}); print('never')",
                $$"""try { Console.WriteLine("done"); Environment.Exit({{code}}); } catch { } Console.Write("never");"""
            )
        );

        Assert.Equal(("done\n", code), (result.Is(status).Stdout, result.ExitCode));
    }

    [Fact]
    public async Task A_cancelled_cell_loses_the_state_and_the_next_one_is_told_once()
    {
        using var cancel = new CancellationTokenSource();
        var cell = Pick("host.cancel()\nwhile True: pass", """await Host.CallAsync<object>("cancel"); for (;;) { }""");

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            Notebook.RunAsync(cell.WithHostFunction("cancel", () => cancel.Cancel()), cancel.Token)
        );

        Assert.True((await Notebook.RunAsync("1")).Is(CallStatus.Returned).StateLost);
        Assert.False((await Notebook.RunAsync("1")).StateLost);
    }

    protected async Task<CellResult> KeepingStateAsync(Cell cell)
    {
        var mark = $"{Random.Shared.Next()}";
        await Notebook.TextOfAsync(Pick($"mark = {mark}", $"var mark = {mark};"));
        var result = await Notebook.RunAsync(cell);

        Assert.False(result.StateLost, result.Message);
        Assert.Equal(mark, await Notebook.TextOfAsync("mark"));
        return result;
    }

    protected async Task<CellResult> LosingStateAsync(Cell cell)
    {
        await Notebook.TextOfAsync(Pick("mark = 1", "var mark = 1;"));
        var result = await Notebook.RunAsync(cell);

        Assert.True(result.StateLost, result.Message);
        Assert.False((await Notebook.RunAsync("mark")).Is(CallStatus.Raised, "'mark'").StateLost);
        return result;
    }

    private Cell Pick(string python, string csharp) => language == CodeLanguage.Python ? python : csharp;
}
