using System.Globalization;
using Akka.Actor;
using Hoosegow.Actors.Interpreter;

namespace Hoosegow.Benchmarks;

/// <summary>Notebook cells, beside a plain call and beside what people otherwise use.</summary>
internal static class InterpreterCases
{
    private const int LongNotebook = 1000;

    private static readonly Subject Python = new(
        CodeLanguage.Python,
        Name: "Python",
        Snippet: "print(20 + 22)",
        Declaration: number => $"x{number % 10} = {number}",
        ResidentBytes: "import resource; resource.getpagesize() * int(open('/proc/self/statm').read().split()[1])"
    );

    private static readonly Subject CSharp = new(
        CodeLanguage.CSharp,
        Name: "C#",
        Snippet: "Console.WriteLine(20 + 22);",
        Declaration: number => $"var x{number % 10} = {number};",
        ResidentBytes: "Environment.WorkingSet"
    );

    public static async Task RunAsync(Report report)
    {
        await WithInterpreterAsync(Python.Language, async (python, image) =>
        {
            await PythonCellAsync(report, python);
            await FirstCellAsync(report, python, Python, () =>
                DockerRunAsync(["--entrypoint=python3", image, "-c", Python.Snippet], stdin: [])
            );
            await MemoryAsync(report, python, Python);
        });
        await WithInterpreterAsync(CSharp.Language, async (csharp, image) =>
        {
            await CSharpCellAsync(report, csharp);
            await FirstCellAsync(report, csharp, CSharp, () => DockerRunAsync([image], ClassicCall(CSharp.Snippet)));
            await MemoryAsync(report, csharp, CSharp);
        });
    }

    private static async Task WithInterpreterAsync(CodeLanguage language, Func<CodeInterpreter, string, Task> measure)
    {
        string[] build = ["build", "--language", $"{language}".ToLowerInvariant(), "--set", "images.base-image=host"];
        var image = (await TestProcess.RunAsync(["dotnet", Repository.Cli, .. build])).Lines[^1];
        var system = ActorSystem.Create("bench", TestSandbox.QuietSystem);
        try
        {
            var interpreter = CodeInterpreter.Start(system, language, options =>
            {
                options.Sandbox.Image = image;
                options.Sandbox.Pool.Warm = 0;
            });
            await measure(interpreter, image);
        }
        finally
        {
            await system.Terminate();
        }
    }

    private static async Task PythonCellAsync(Report report, CodeInterpreter python)
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Python, options =>
        {
            options.Isolation = Isolation.Shared;
            options.Pool.MaxCallsPerContainer = int.MaxValue;
        });
        await using var notebook = python.Open();
        await notebook.RunAsync("x = 20");
        var times = await Samples.CompareAsync(
            warmUp: 4,
            rounds: 5,
            perRound: 400,
            () => ExpectAsync(notebook, "x + 22"),
            () => IsolationCases.ReverseAsync(box.Sandbox)
        );
        var jupyter = await JupyterAsync();

        report.Latency("notebook cell, Python", times[0]);
        report.Latency("shared, Python", times[1]);
        report.Latency("Jupyter cell on the host", jupyter);
        report.Target("Python cell / shared, median", times[0].Median / times[1].Median, atMost: 3);
        report.Target("Jupyter / Python cell, median", jupyter.Median / times[0].Median, atLeast: 1);
    }

    private static async Task<Samples> JupyterAsync()
    {
        var run = await TestProcess.RunAsync(["/usr/bin/python3", "tests/Hoosegow.Benchmarks/jupyter.py", "300"]);
        var times = new Samples();
        foreach (var line in run.Lines.Skip(100))
        {
            times.Add(TimeSpan.FromMilliseconds(double.Parse(line, CultureInfo.InvariantCulture)));
        }

        return times;
    }

    private static async Task CSharpCellAsync(Report report, CodeInterpreter csharp)
    {
        using var folder = new TempFolder();
        await using var notebook = csharp.Open();
        var cells = new Samples();
        var runs = new Samples();
        await DotNetRunAsync(folder);
        for (var round = 0; round < 5; round++)
        {
            await runs.TimeAsync(() => DotNetRunAsync(folder));
            for (var i = 0; i < 20; i++)
            {
                await cells.TimeAsync(() => ExpectAsync(notebook, ChangedCSharp()));
            }
        }

        report.Latency("notebook cell, C#", cells);
        report.Latency("dotnet run of the changed file on the host", runs);
        report.Target("dotnet run / C# cell, median", runs.Median / cells.Median, atLeast: 10);
    }

    private static string ChangedCSharp()
    {
        var number = Random.Shared.Next(1_000_000);
        return $"var x = {number}; Console.WriteLine(x - {number} + 42);";
    }

    private static async Task DotNetRunAsync(TempFolder folder) =>
        Expect42(
            (
                await TestProcess.RunAsync(
                    ["dotnet", "run", folder.Write("cell.cs", ChangedCSharp())],
                    folder: folder.Path
                )
            ).Stdout
        );

    /// <summary>The C# image has no compiler but its kernel, so docker run has to call that.</summary>
    private static byte[] ClassicCall(string code)
    {
        var request = new
        {
            Number = 1,
            Code = code,
            Stdin = "",
            Seconds = 30.0,
            MaxFileBytes = 0,
            IsSingleRun = true,
        };
        return PackedValue.From(new object[] { "run", new object[] { request } }).Bytes.ToArray();
    }

    private static async Task DockerRunAsync(string[] container, byte[] stdin)
    {
        string[] flags =
        [
            "--rm",
            "-i",
            "--network=none",
            "--read-only",
            "--tmpfs=/tmp",
            "--cpus=1",
            "--log-driver=none",
        ];
        Expect42((await new TestProcess(["docker", "run", .. flags, .. container]).FinishAsync(stdin)).Stdout);
    }

    private static async Task FirstCellAsync(
        Report report,
        CodeInterpreter interpreter,
        Subject subject,
        Func<Task> dockerRun
    )
    {
        var firsts = new Samples();
        var runs = new Samples();
        for (var round = 0; round < 5; round++)
        {
            await runs.TimeAsync(dockerRun);
            await using var notebook = interpreter.Open();
            await firsts.TimeAsync(() => ExpectAsync(notebook, subject.Snippet));

            // Long enough for the next notebook's container to be warm.
            await Task.Delay(TimeSpan.FromSeconds(3));
        }

        report.Latency($"first cell of a new notebook, {subject.Name}", firsts);
        report.Latency($"docker run of the same, {subject.Name}", runs);
        report.Target($"docker run / first cell, median, {subject.Name}", runs.Median / firsts.Median, atLeast: 20);
    }

    /// <summary>Each cell declares a variable, which is what costs a C# notebook most.</summary>
    private static async Task MemoryAsync(Report report, CodeInterpreter interpreter, Subject subject)
    {
        await using var notebook = interpreter.Open();
        var containerBefore = await ResidentMebibytesAsync(notebook, subject);
        var hostBefore = GC.GetTotalMemory(forceFullCollection: true);
        var last = new Samples();
        for (var number = 0; number < LongNotebook; number++)
        {
            var times = number < LongNotebook - 100 ? new Samples() : last;
            await times.TimeAsync(async () => Check(await notebook.RunAsync(subject.Declaration(number))));
        }

        var hostGrowth = GC.GetTotalMemory(forceFullCollection: true) - hostBefore;
        var containerAfter = await ResidentMebibytesAsync(notebook, subject);
        report.Latency($"the last 100 of {LongNotebook} cells, {subject.Name}", last);
        Report.Line(
            $"the kernel's memory over them, {subject.Name}",
            $"{containerBefore} MiB, then {containerAfter} MiB"
        );
        report.Target($"the host's heap growth over them in KiB, {subject.Name}", hostGrowth / 1024.0, atMost: 256);
    }

    private static async Task<long> ResidentMebibytesAsync(Notebook notebook, Subject subject) =>
        long.Parse(Check(await notebook.RunAsync(subject.ResidentBytes)).Value!, CultureInfo.InvariantCulture) >> 20;

    private static async Task ExpectAsync(Notebook notebook, string code)
    {
        var result = Check(await notebook.RunAsync(code));
        Expect42(result.Stdout + result.Value);
    }

    private static CellResult Check(CellResult result) =>
        result is { Status: CallStatus.Returned, StateLost: false }
            ? result
            : throw new InvalidOperationException($"The cell failed. {result.Status}: {result.Message}");

    private static void Expect42(string output)
    {
        if (!output.Contains("42", StringComparison.Ordinal))
        {
            throw new InvalidOperationException($"The answer is wrong: {output}");
        }
    }

    private sealed record Subject(
        CodeLanguage Language,
        string Name,
        string Snippet,
        Func<int, string> Declaration,
        string ResidentBytes
    );
}
