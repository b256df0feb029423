using Akka.Actor;
using Hoosegow.Actors;
using Hoosegow.Actors.Interpreter;

namespace SampleHost;

/// <summary>Runs source that no inmate was written for, and prints what really came back.</summary>
internal static class NotebookTour
{
    public static async Task RunAsync(ActorSystem system)
    {
        Console.WriteLine("\n8. A notebook runs C# source, and keeps its state through an error and an endless loop");
        Console.WriteLine("   A first build of the interpreter's image compiles Roslyn ahead of time.");
        system.EventStream.Subscribe(system.ActorOf<BuildNotices>(), typeof(SandboxEvent));
        var interpreter = CodeInterpreter.Start(system, CodeLanguage.CSharp, o =>
            (o.WarmNotebooks, o.Sandbox.Pool.Warm) = (0, 0)
        );
        await using var notebook = interpreter.Open();
        await ShowAsync(notebook, "var squares = Enumerable.Range(1, 4).Select(n => n * n);", CallStatus.Returned);
        await ShowAsync(notebook, "sqares.Sum()", CallStatus.Raised);
        await ShowAsync(
            notebook,
            new Cell("while (true) { }") { Timeout = TimeSpan.FromSeconds(1) },
            CallStatus.TimedOut
        );
        await ShowAsync(notebook, "(squares, squares.Sum())", CallStatus.Returned);
        Console.WriteLine();
    }

    private static async Task ShowAsync(Notebook notebook, Cell cell, CallStatus expected)
    {
        var result = await notebook.RunAsync(cell);
        if (result.Status != expected)
        {
            throw new InvalidOperationException($"Expected {expected}, got {result.Status}. {result.Message}");
        }

        Console.WriteLine($"   > {cell.Code}");
        Console.WriteLine(
            $"{result.RunTime.TotalMilliseconds, 7:0} ms  {result.Status}: {result.Value}{result.Message}"
        );
    }
}
