using System.Runtime.ExceptionServices;
using Hoosegow.Inmate;
using Hoosegow.Kernel.Showing;

namespace Hoosegow.Kernel;

/// <summary>
/// The C# interpreter's inmate. The host calls <see cref="Run"/> for each cell. All of it shares a process with the
/// code that it runs, so the host trusts none.
/// </summary>
public sealed class KernelMethods
{
    // They take the compiler through what most cells need, so that no caller waits for it to load.
    private static readonly string[] Rehearsals =
    [
        """
            record Pair(int Number, string Text);
            var pairs = new List<Pair> { new(1, $"{2:N0}") };
            foreach (var pair in pairs.Where(each => each.Number > 0)) { Console.Write(""); }
            await Task.Yield();
            """,
        "pairs.Sum(pair => pair.Number) + 1",
    ];

    private Notebook? _notebook;

    public KernelMethods()
    {
        ExceptionHandling.SetUnhandledExceptionHandler(Failures.ReportAndGoOn);
        var rehearsal = new Notebook();
        foreach (var code in Rehearsals)
        {
            var request = new Request(Number: 0, code, Stdin: "", Seconds: null, MaxFileBytes: 0, IsSingleRun: false);
            if (rehearsal.Run(request).Error is { } error)
            {
                throw new InvalidOperationException($"The compiler does not work here: {error.Traceback}");
            }
        }
    }

    public Outcome Run(Request request, HostFunctions host, Action<Shown> show)
    {
        if (_notebook is null || request.IsSingleRun)
        {
            _notebook = new Notebook();
        }

        Globals.Connect(host, show);
        return _notebook.Run(request);
    }
}
