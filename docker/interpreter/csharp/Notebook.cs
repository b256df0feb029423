using Hoosegow.Kernel.Compiling;
using Hoosegow.Kernel.Running;
using Hoosegow.Kernel.Showing;

namespace Hoosegow.Kernel;

/// <summary>The state that cells share, and the course of one cell.</summary>
internal sealed class Notebook
{
    private const string RanAlone =
        "note: this cell compiles only as a program of its own, so later cells cannot use what it declares.";

    private readonly Workspace _workspace = new();
    private readonly Compiler _compiler = new();

    public Outcome Run(Request request)
    {
        var name = $"cell {request.Number}";
        _workspace.TakeInput();
        StandardInput.Set(Convert.FromBase64String(request.Stdin));

        var run = new CellRun(request.Seconds);
        var outcome = _compiler.Compile(name, request.Code) switch
        {
            Compiled.Runnable cell => Run(cell, run, name, request.IsSingleRun),
            Compiled.Refused refused => new Outcome { Error = Failures.Of(refused.Errors) },
            _ => throw new InvalidOperationException("The compiler gave no answer."),
        };
        return outcome with { RefusedFiles = _workspace.SendChanges(request.MaxFileBytes) };
    }

    private static Outcome Run(Compiled.Runnable cell, CellRun run, string name, bool isSingleRun)
    {
        if (cell.IsUnexpectedlyAlone && !isSingleRun)
        {
            Console.Error.WriteLine(RanAlone);
        }

        return run.Run(cell.StartAsync, name, isSingleRun);
    }
}
