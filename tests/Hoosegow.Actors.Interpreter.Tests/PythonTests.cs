namespace Hoosegow.Actors.Interpreter.Tests;

public sealed class PythonTests(Interpreters interpreters) : LanguageSuite(interpreters, CodeLanguage.Python)
{
    private const string Square = "def f(x): return x * x\n";

    private readonly Interpreters _interpreters = interpreters;

    [Theory]
    [InlineData(
        "import multiprocessing\n" + Square + "with multiprocessing.Pool(2) as p: r = p.map(f, [1, 2])\nr",
        "[1, 4]"
    )]
    [InlineData(
        "import multiprocessing as m\n"
            + Square
            + "if __name__ == '__main__':\n  with m.get_context('spawn').Pool(1) as p: print(p.map(f, [3]))",
        "[9]\n"
    )]
    [InlineData("import pickle\nclass A: pass\ntype(pickle.loads(pickle.dumps(A()))) is A", "True")]
    [InlineData("import asyncio\nawait asyncio.sleep(0, 5)", "5")]
    [InlineData("import asyncio\nasync def main(): return 6\nasyncio.run(main())", "6")]
    [InlineData("import math\nmath.factorial(25)", "15511210043330985984000000")]
    [InlineData("import datetime\n[datetime.date(2026, 1, 1)]", "[datetime.date(2026, 1, 1)]")]
    [InlineData("import inspect\ndef f(): pass\nprint(inspect.getsource(f), end='')", "def f(): pass\n")]
    [InlineData("import inspect\nclass B: pass\nprint(inspect.getsource(B), end='')", "class B: pass\n")]
    [InlineData("import argparse\nargparse.ArgumentParser().parse_args()", "Namespace()")]
    [InlineData(
        "import dataclasses\n@dataclasses.dataclass\nclass P:\n  x: int\nP(1), P.__annotations__",
        "(P(x=1), {'x': <class 'int'>})"
    )]
    [InlineData("open('helper.py', 'w').write('y = 7')\nimport helper\nhelper.y", "7")]
    [InlineData("import os\nif os.fork(): os.wait(); print('parent')\nelse: print('child')", "child\nparent\n")]
    [InlineData("class C:\n  def __repr__(self): 1 / 0\nC()", "<a C whose repr() raised ZeroDivisionError>")]
    [InlineData("class D:\n  def __repr__(self): return '\\udc80'\nD()", "\\udc80")]
    [InlineData("%matplotlib inline\n1 + 1;", "")]
    [InlineData("", "")]
    public async Task Everyday_code_works(string code, string text) =>
        Assert.Equal(text, await Notebook.TextOfAsync(code));

    [Fact]
    public async Task An_integer_of_any_length_is_shown() =>
        Assert.Equal(5001, (await Notebook.TextOfAsync("10 ** 5000")).Length);

    [Fact]
    public async Task Unittest_finds_the_cells_tests()
    {
        var result = await Notebook.RunAsync(
            """
            import unittest
            class Sums(unittest.TestCase):
                def test_one(self): self.assertEqual(1 + 1, 2)
            unittest.main()
            """
        );

        Assert.Matches(@"Ran 1 test .*\n\nOK\n$", result.Is(CallStatus.Returned).Stderr);
    }

    [Fact]
    public async Task A_task_goes_on_in_a_later_cell()
    {
        await Notebook.TextOfAsync(
            "import asyncio\nawait asyncio.sleep(0)\nq = asyncio.Queue(); t = asyncio.create_task(q.get())"
        );

        Assert.Equal("9", await Notebook.TextOfAsync("await q.put(9)\nawait t"));
    }

    [Theory]
    [InlineData(Isolation.Container)]
    [InlineData(Isolation.Process)]
    public async Task A_single_run_ends_as_a_script_does_at_the_sandboxs_level(Isolation level)
    {
        var interpreter = StartAt(level);
        const string Script = """
            import atexit, os, threading, time
            print(os.environ['HOOSEGOW_ISOLATION'], os.listdir(), 'left_open' in globals())
            left_open = open('note', 'w'); left_open.write('text')
            atexit.register(print, 'atexit')
            threading.Thread(target=lambda: (time.sleep(0.1), print('thread'))).start()
            """;

        for (var run = 0; run < 2; run++)
        {
            var result = (await interpreter.RunAsync(Script)).Is(CallStatus.Returned);

            Assert.Equal($"{level.ToString().ToLowerInvariant()} [] False\nthread\natexit\n", result.Stdout);
            Assert.Equal("text"u8, result.Files["note"].Span);
        }

        await interpreter.StopAsync();
    }

    [Fact]
    public async Task Single_runs_in_one_process_still_start_without_variables_and_files()
    {
        var interpreter = StartAt(Isolation.Shared);
        const string Script = "import os\nprint(os.getpid(), os.listdir(), 'x' in globals())\nx = open('x', 'w')";

        var first = await interpreter.TextOfAsync(Script);

        Assert.EndsWith(" [] False\n", first);
        Assert.Equal(first, await interpreter.TextOfAsync(Script));
        await interpreter.StopAsync();
    }

    [Theory]
    [InlineData("")]
    [InlineData("await __import__('asyncio').sleep(0)")]
    public async Task An_error_shows_the_users_lines_and_none_of_ours(string first)
    {
        var result = await KeepingStateAsync($"{first}\ndef f():\n    return 1 / 0\nf()");

        var error = result.Is(CallStatus.Raised, "ZeroDivisionError: division by zero").Error!;
        Assert.Equal(("ZeroDivisionError", 3), (error.Class, error.Line));
        Assert.Matches("""^Traceback .*\n  File "<cell \d+>", line 4, in <module>\n    f\(\)\n""", error.Traceback);
        Assert.Equal(2, error.Traceback.Split("  File ").Length - 1);
    }

    [Theory]
    [InlineData("print('never')\nx = (1 +* 2)", 9)]
    [InlineData("print('never')\nreturn 1", 1)]
    public async Task A_syntax_error_has_its_place_and_nothing_runs(string code, int column)
    {
        var result = (await Notebook.RunAsync(code)).Is(CallStatus.Raised, "SyntaxError");

        Assert.Equal(("", 2, column), (result.Stdout, result.Error!.Line, result.Error.Column));
        Assert.StartsWith("  File \"<cell ", result.Error.Traceback);
    }

    [Fact]
    public async Task The_message_is_one_safe_line_and_the_error_is_the_codes_own_text()
    {
        var result = await Notebook.RunAsync(@"raise ValueError('a\n\x1b[2J')");

        Assert.Equal((@"ValueError: a\n\u001b[2J", "a\n\e[2J"), (result.Message, result.Error!.Message));
    }

    [Fact]
    public async Task A_data_frame_comes_back_as_text_and_as_html()
    {
        var result = await Notebook.RunAsync("import numpy, pandas\npandas.DataFrame({'a': numpy.arange(2)})");

        Assert.Equal("   a\n0  0\n1  1", result.Is(CallStatus.Returned).Value);
        Assert.Contains("<th>a</th>", Assert.Single(result.Displays).Html);
    }

    [Theory]
    [InlineData("plt.plot([1, 2])", 1)]
    [InlineData("plt.plot([1, 2]); plt.show(); plt.bar([1], [2]); plt.show()", 2)]
    [InlineData("figure, axes = plt.subplots()\nfigure", 1)]
    [InlineData("figure, axes = plt.subplots()\nfigure.show()", 1)]
    [InlineData("plt.plot([1, 2]); plt.savefig('plot.png'); plt.close()", 0)]
    public async Task Each_figure_comes_back_once_as_a_picture(string code, int count)
    {
        var result = (await Notebook.RunAsync($"import matplotlib.pyplot as plt\n{code}")).Is(CallStatus.Returned);

        Assert.Equal((count, ""), (result.Displays.Count, result.Stderr));
        Assert.All(result.Displays, display => Assert.InRange(display.Png.Length, 1000, 100_000));
    }

    [Theory]
    [InlineData("while True: pass")]
    [InlineData("import time; time.sleep(600)")]
    [InlineData("import asyncio\nwhile True: await asyncio.sleep(0.01); print('late')")]
    [InlineData("import subprocess; subprocess.run(['sleep', '600'])")]
    [InlineData("host.never()")]
    [InlineData("try:\n  while True: pass\nexcept BaseException: pass")]
    public async Task At_the_time_limit_a_cell_is_interrupted_and_the_state_is_kept(string code)
    {
        var cell = new Cell(code) { Timeout = Brief };
        cell = cell.WithHostFunction("never", (CancellationToken ended) => Task.Delay(Timeout.Infinite, ended));

        (await KeepingStateAsync(cell)).Is(CallStatus.TimedOut, "interrupted at the time limit of 500 ms");
        Assert.Equal("", await Notebook.TextOfAsync("await __import__('asyncio').sleep(0.05)"));
    }

    [Theory]
    [InlineData(
        "import signal; signal.signal(signal.SIGALRM, signal.SIG_IGN)\nwhile True: pass",
        CallStatus.TimedOut,
        "was killed"
    )]
    [InlineData(
        "import os, signal; os.closerange(0, 200); signal.alarm(0); signal.pause()",
        CallStatus.TimedOut,
        "was killed"
    )]
    [InlineData("import os; os._exit(7)", CallStatus.Crashed, "code 7")]
    [InlineData("import os; os.kill(os.getpid(), 9)", CallStatus.Crashed, "code 137")]
    [InlineData("import ctypes; ctypes.string_at(0)", CallStatus.Crashed, "code 139")]
    [InlineData("kept = []\nwhile True: kept.append(b'x' * (8 << 20))", CallStatus.OutOfMemory, "1 GiB")]
    [InlineData("while True: print('x' * 4000)", CallStatus.OutputLimit, "1 MiB")]
    [InlineData("while True: display('x' * 4000)", CallStatus.OutputLimit, "1 MiB")]
    [InlineData(
        "from hoosegow import channel; channel.current().send(channel.READY, b'')",
        CallStatus.ProtocolError,
        ""
    )]
    public async Task An_attack_that_ends_the_container_has_its_own_status(
        string code,
        CallStatus status,
        string message
    )
    {
        var cell = new Cell($"print('before')\n{code}") { Timeout = status == CallStatus.TimedOut ? Brief : null };

        Assert.StartsWith("before\n", (await LosingStateAsync(cell)).Is(status, message).Stdout);
    }

    [Theory]
    [InlineData("open('/planted', 'w')", CallStatus.Raised, "Read-only")]
    [InlineData("import socket; socket.create_connection(('127.0.0.1', 9))", CallStatus.Raised, "refused")]
    [InlineData("def f(): f()\nf()", CallStatus.Raised, "RecursionError")]
    [InlineData("bytearray(1 << 50)", CallStatus.OutOfMemory, "MemoryError")]
    [InlineData(
        "import os\ntry:\n  with open('big', 'wb') as f: f.write(bytes(64 << 20))\nfinally: os.unlink('big')",
        CallStatus.Raised,
        "No space left"
    )]
    [InlineData(
        "import threading\nend = threading.Event()\ntry:\n  while True: threading.Thread(target=end.wait).start()\nfinally: end.set()",
        CallStatus.Raised,
        "can't start new thread"
    )]
    public async Task An_attack_that_meets_a_wall_leaves_the_notebook_alive(
        string code,
        CallStatus status,
        string message
    ) => (await KeepingStateAsync(code)).Is(status, message);

    [Fact]
    public async Task A_fork_bomb_ends_and_does_not_disturb_a_notebook()
    {
        const string Bomb = "import os, time\nwhile True:\n  try: os.fork()\n  except OSError: time.sleep(0.1)";
        await Notebook.TextOfAsync("bystander = 5");

        var result = await Interpreter.RunAsync(new Cell(Bomb) { Timeout = Brief });

        Assert.Contains(result.Status, new[] { CallStatus.TimedOut, CallStatus.OutOfMemory });
        Assert.Equal("5", await Notebook.TextOfAsync("bystander"));
    }

    [Fact]
    public async Task An_idle_notebook_gives_up_its_container_and_says_so_when_it_is_used_again()
    {
        await using var notebook = Interpreter.Open(idleTimeout: TimeSpan.FromMilliseconds(1));
        await notebook.TextOfAsync("x = 1");
        CellResult? result = null;

        await Eventually.True(async () => (result = await notebook.RunAsync("x")).StateLost);

        result!.Is(CallStatus.Raised, "NameError");
    }

    private CodeInterpreter StartAt(Isolation level) =>
        CodeInterpreter.Start(_interpreters.System, CodeLanguage.Python, name: $"at-{level}", configure: options =>
        {
            _interpreters.ConfigurePython(options);
            options.WarmNotebooks = 0;
            options.Sandbox.Isolation = level;
        });
}
