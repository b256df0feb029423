using System.Text;
using Hoosegow.Actors.Interpreter.Configuration;

namespace Hoosegow.Actors.Interpreter;

/// <summary>What runs cells: a <see cref="CodeInterpreter"/>, each by itself, or a <see cref="Notebook"/>.</summary>
public abstract class CodeRunner
{
    private protected CodeRunner(InterpreterSettings settings) => Settings = settings;

    internal InterpreterSettings Settings { get; }

    /// <summary>
    /// Runs a cell to its end. The result carries the captured output, and a failure is a status, not an exception.
    /// </summary>
    /// <exception cref="OperationCanceledException">The token was cancelled, and the cell with it.</exception>
    public Task<CellResult> RunAsync(Cell cell, CancellationToken cancellation = default) =>
        CollectAsync(StreamAsync(cell, cancellation));

    /// <summary>
    /// Runs a cell and gives its events as they happen, the <see cref="CellResult"/> last. Leaving the loop early
    /// cancels the cell.
    /// </summary>
    public abstract IAsyncEnumerable<CellEvent> StreamAsync(Cell cell, CancellationToken cancellation = default);

    internal static async Task<CellResult> CollectAsync(
        IAsyncEnumerable<CellEvent> events,
        Action<CellEvent>? observe = null
    )
    {
        var stdout = new StringBuilder();
        var stderr = new StringBuilder();
        var displays = new List<CellDisplay>();
        await foreach (var happened in events.ConfigureAwait(false))
        {
            observe?.Invoke(happened);
            switch (happened)
            {
                case CellOutput output:
                    (output.IsStderr ? stderr : stdout).Append(output.Text);
                    break;
                case CellDisplay display:
                    displays.Add(display);
                    break;
                case CellResult result:
                    return result with { Stdout = stdout.ToString(), Stderr = stderr.ToString(), Displays = displays };
            }
        }

        throw new InvalidOperationException("The cell ended without a result.");
    }
}
