using Hoosegow.Actors.Interpreter;
using Hoosegow.Actors.Interpreter.Agents;

namespace Hoosegow.Cli.Mcp;

/// <summary>One language's interpreter, with the notebook that the client has open in it.</summary>
internal sealed class Desk(CodeInterpreter interpreter)
{
    // A person may come back to a conversation after lunch.
    private static readonly TimeSpan IdleTimeout = TimeSpan.FromHours(8);

    private Notebook _notebook = interpreter.Open(IdleTimeout);

    /// <summary>As the client names it, which is also its sandbox's name.</summary>
    public string Language { get; } = NameOf(interpreter.Settings.Language);

    public string Description => ToolDescription.Of(interpreter.Settings, keepsState: true, tools: []);

    public Notebook Notebook => Volatile.Read(ref _notebook);

    public static string NameOf(CodeLanguage language) => language.ToString().ToLowerInvariant();

    public ValueTask ResetAsync() => Interlocked.Exchange(ref _notebook, interpreter.Open(IdleTimeout)).DisposeAsync();
}
