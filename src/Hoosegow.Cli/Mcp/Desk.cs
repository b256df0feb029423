using Hoosegow.Actors.Interpreter;
using Hoosegow.Actors.Interpreter.Agents;

namespace Hoosegow.Cli.Mcp;

/// <summary>One language's interpreter, with the notebook that the client has open in it.</summary>
internal sealed class Desk(CodeInterpreter interpreter, TimeSpan idleTimeout)
{
    private Notebook _notebook = interpreter.Open(idleTimeout);

    /// <summary>As the client names it, which is also its sandbox's name.</summary>
    public string Language { get; } = NameOf(interpreter.Settings.Language);

    public string Description => ToolDescription.Of(interpreter.Settings, keepsState: true, tools: []);

    public string? Tenant { get; init; }

    /// <summary>Every cell's events pass through it.</summary>
    public Func<Cell, IAsyncEnumerable<CellEvent>, IAsyncEnumerable<CellEvent>> Observe { get; init; } =
        (_, events) => events;

    public static string NameOf(CodeLanguage language) => language.ToString().ToLowerInvariant();

    public IAsyncEnumerable<CellEvent> StreamAsync(string code, CancellationToken cancellation)
    {
        var cell = new Cell(code) { Tenant = Tenant };
        return Observe(cell, Volatile.Read(ref _notebook).StreamAsync(cell, cancellation));
    }

    public ValueTask ResetAsync() => Interlocked.Exchange(ref _notebook, interpreter.Open(idleTimeout)).DisposeAsync();

    public ValueTask CloseAsync() => Volatile.Read(ref _notebook).DisposeAsync();
}
