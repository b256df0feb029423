namespace Hoosegow.Actors.Interpreter.Tests;

public sealed class CSharpTests(Interpreters interpreters) : LanguageSuite(interpreters, CodeLanguage.CSharp)
{
    [Theory]
    [InlineData("await Task.Delay(1);\nConsole.WriteLine(Enumerable.Range(1, 3).Sum() + args.Length);", "6\n")]
    [InlineData("async Task<int> F() { await Task.Delay(1); return 4; }\nF().Result", "4")]
    [InlineData(
        "Console.Write(new Point(1, 2) with { Y = 3 });\nrecord Point(int X, int Y);",
        "Point { X = 1, Y = 3 }"
    )]
    [InlineData(
        """
            Console.Write(new[] { 1, 2 }.Second() + "a".Times());
            static class Extensions
            {
                public static T Second<T>(this IEnumerable<T> items) where T : struct => items.Skip(1).First();
                public static string Times(this string text, int count = 2) => count == 0 ? "" : text + text.Times(count - 1);
            }
            """,
        "2aa"
    )]
    [InlineData("class Program { static void Main() => Console.Write(new Program()); }", "Program")]
    [InlineData(
        "namespace App;\nclass Program { static async Task Main(string[] args) { await Task.Yield(); Display(1); Console.Write(args.Length); } }",
        "0"
    )]
    [InlineData("using System.Text.Json;\nJsonSerializer.Serialize(new { A = 1 })", """{"A":1}""")]
    [InlineData("System.Numerics.BigInteger.Pow(2, 70)", "1180591620717411303424")]
    [InlineData("dynamic d = 1;\nd + 1", "2")]
    [InlineData("""new Dictionary<string, int[]> { ["a"] = [1, 2] }""", """{ ["a"] = [1, 2] }""")]
    [InlineData(
        "record Bag(List<char> Items);\n(new Bag(['x']), new { Ok = true })",
        "(Bag { Items = ['x'] }, { Ok = true })"
    )]
    [InlineData(
        "class Loop { public Loop Next => this; }\nnew Loop()",
        "Loop { Next = Loop { Next = Loop { Next = Loop { Next = Loop { Next = ... } } } } }"
    )]
    [InlineData("// nothing", "")]
    [InlineData("", "")]
    public async Task Everyday_code_works(string code, string text)
    {
        var result = (await Notebook.RunAsync(code)).Is(CallStatus.Returned);

        Assert.Equal((text, ""), (result.Stdout + result.Value, result.Stderr));
    }

    [Fact]
    public async Task An_endless_sequence_is_shown_in_part() =>
        Assert.EndsWith("98, 99, ...]", await Notebook.TextOfAsync("Enumerable.InfiniteSequence(0, 1)"));

    [Fact]
    public async Task Variables_types_usings_and_extensions_are_kept_and_can_be_defined_again()
    {
        await Notebook.TextOfAsync("using System.Text;");
        foreach (var greeting in new[] { "Hello", "Bye" })
        {
            await Notebook.TextOfAsync(
                $$"""
                var who = new Person("Ada");
                record Person(string Name);
                static class Texts { public static string Greet(this string name) => "{{greeting}} " + name; }
                """
            );
            await Notebook.TextOfAsync("""who = who with { Name = who.Name + "!" };""");

            Assert.Equal($"{greeting} Ada!", await Notebook.TextOfAsync("new StringBuilder(who.Name.Greet())"));
        }
    }

    [Fact]
    public async Task A_namespace_without_a_program_is_a_library_for_later_cells()
    {
        await Notebook.TextOfAsync("namespace Shop;\npublic record Item(int Price);");

        Assert.Equal("3", await Notebook.TextOfAsync("using Shop;\nnew Item(3).Price"));
    }

    [Fact]
    public async Task A_using_declaration_is_disposed_at_the_end_of_its_cell()
    {
        var result = await Notebook.RunAsync(
            """using var log = new StreamWriter("log"); log.Write("text"); var after = 1;"""
        );

        Assert.Equal("text"u8, result.Is(CallStatus.Returned).Files["log"].Span);
        Assert.Equal("1", await Notebook.TextOfAsync("after"));
    }

    [Theory]
    [InlineData("Span<int> numbers = stackalloc int[] { 7 };\nConsole.Write(numbers[0]);")]
    [InlineData("Console.Write(6.Next);\nstatic class E { extension(int n) { public int Next => n + 1; } }")]
    public async Task What_only_a_program_can_do_runs_as_one_and_says_so(string code)
    {
        var result = (await Notebook.RunAsync(code)).Is(CallStatus.Returned);

        Assert.Equal("7", result.Stdout);
        Assert.Contains("program of its own", result.Stderr);
    }

    [Fact]
    public async Task Main_gives_the_exit_code()
    {
        var result = await KeepingStateAsync("static class Program { static int Main() => 4; }");

        Assert.Equal(4, result.Is(CallStatus.Crashed).ExitCode);
    }

    [Theory]
    [InlineData("var a = 1;\nvar b = a + missing;", 2, 13)]
    [InlineData("\nusing var a = new MemoryStream(); missing.Go(); Environment.Exit(1);", 2, 35)]
    [InlineData("static class E { public static int F(this int n) => n; }\n\nmissing.F()", 3, 1)]
    [InlineData("Span<int> span = default;\n missing++;", 2, 2)]
    [InlineData("class Program\n{\n    static void Main() => missing();\n}", 3, 27)]
    public async Task A_compile_error_has_its_line_and_column(string code, int line, int column)
    {
        var error = (await Notebook.RunAsync(code)).Is(CallStatus.Raised, "CompilationError").Error!;

        Assert.Equal((line, column), (error.Line, error.Column));
        Assert.Matches($@"^cell \d+\({line},{column}\): error CS0103: The name 'missing' [^\n]*$", error.Traceback);
    }

    [Fact]
    public async Task An_exception_shows_the_users_lines_and_keeps_what_was_set_before_it()
    {
        var result = await KeepingStateAsync(
            """
            var before = 5;
            void Fail() => throw new MyException();
            await Task.Yield();
            Fail();
            class MyException() : Exception("mine");
            """
        );

        var error = result.Is(CallStatus.Raised).Error!;
        Assert.Equal(("MyException", 2), (error.Class, error.Line));
        Assert.Matches(
            @"^MyException: mine\n   at Fail\(\) in cell \d+:line 2\n   at cell \d+:line 4$",
            error.Traceback
        );
        Assert.Equal("5", await Notebook.TextOfAsync("before"));
    }

    [Fact]
    public async Task An_exception_on_another_thread_is_printed()
    {
        var result = await KeepingStateAsync(
            """var t = new Thread(() => throw new Exception("elsewhere")); t.Start(); t.Join();"""
        );

        Assert.StartsWith("Unhandled exception. System.Exception: elsewhere", result.Is(CallStatus.Returned).Stderr);
    }

    [Theory]
    [InlineData("while (true) { }")]
    [InlineData("Thread.Sleep(Timeout.Infinite);")]
    [InlineData("await Task.Delay(1); while (true) { try { while (true) { } } catch { } }")]
    [InlineData("""while (true) { await Task.Delay(10); Console.Write("late"); }""")]
    [InlineData("class Program { static async Task Main() => await Task.Delay(-1); }")]
    public async Task At_the_time_limit_a_cell_is_interrupted_and_the_state_is_kept(string code)
    {
        (await KeepingStateAsync(new Cell(code) { Timeout = Brief })).Is(CallStatus.TimedOut, "interrupted");

        Assert.Equal("", await Notebook.TextOfAsync("await Task.Delay(50);"));
    }

    [Theory]
    [InlineData("await Task.Run(() => { while (true) { } });", CallStatus.TimedOut, "was killed")]
    [InlineData("System.Diagnostics.Process.GetCurrentProcess().Kill();", CallStatus.Crashed, "code 137")]
    [InlineData("int F(int n) => F(n + 1) + 1;\nF(0)", CallStatus.Crashed, "code 134")]
    [InlineData(
        "unsafe { while (true) new Span<byte>(System.Runtime.InteropServices.NativeMemory.Alloc(8 << 20), 8 << 20).Fill(1); }",
        CallStatus.OutOfMemory,
        "1 GiB"
    )]
    [InlineData("while (true) Console.Error.Write(new string('x', 4000));", CallStatus.OutputLimit, "1 MiB")]
    public async Task An_attack_that_ends_the_container_has_its_own_status(
        string code,
        CallStatus status,
        string message
    )
    {
        var timeout = status == CallStatus.TimedOut ? 2 * Brief : (TimeSpan?)null;
        var result = await LosingStateAsync(new Cell($"Console.Write(1);\n{code}") { Timeout = timeout });

        Assert.Equal("1", result.Is(status, message).Stdout);
    }

    [Theory]
    [InlineData("""File.WriteAllText("/planted", "");""", CallStatus.Raised, "Read-only")]
    [InlineData("""new System.Net.Sockets.TcpClient("127.0.0.1", 9);""", CallStatus.Raised, "refused")]
    [InlineData("#r \"nuget: Newtonsoft.Json\"", CallStatus.Raised, "CompilationError")]
    [InlineData(
        "{ var kept = new List<byte[]>(); while (true) kept.Add(new byte[8 << 20]); }",
        CallStatus.OutOfMemory,
        ""
    )]
    [InlineData(
        """try { File.WriteAllBytes("big", new byte[64 << 20]); } finally { File.Delete("big"); }""",
        CallStatus.Raised,
        "space"
    )]
    [InlineData(
        "var end = new ManualResetEvent(false);\ntry { while (true) new Thread(() => end.WaitOne()).Start(); } finally { end.Set(); }",
        CallStatus.Raised,
        ""
    )]
    public async Task An_attack_that_meets_a_wall_leaves_the_notebook_alive(
        string code,
        CallStatus status,
        string message
    ) => (await KeepingStateAsync(code)).Is(status, message);
}
