using System.Collections.Immutable;
using System.Collections.ObjectModel;
using System.Text;

namespace Hoosegow.Actors.Interpreter;

/// <summary>Code to run, and what it is given. A string converts to one.</summary>
public sealed record Cell
{
    /// <param name="code">The source.</param>
    public Cell(string code) => Code = code ?? throw new ArgumentNullException(nameof(code));

    /// <summary>The source.</summary>
    public string Code { get; }

    /// <summary>All that the code finds on stdin.</summary>
    public string Stdin
    {
        get => Encoding.UTF8.GetString(StdinBytes);
        init => StdinBytes = Encoding.UTF8.GetBytes(value);
    }

    /// <summary>Files for the working directory, by relative names with forward slashes.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<byte>> Files
    {
        get;
        init => field = new Dictionary<string, ReadOnlyMemory<byte>>(value).AsReadOnly();
    } = ReadOnlyDictionary<string, ReadOnlyMemory<byte>>.Empty;

    /// <summary>A shorter time limit than the interpreter's. A longer one has no effect.</summary>
    public TimeSpan? Timeout
    {
        get;
        init =>
            field =
                value <= TimeSpan.Zero
                    ? throw new ArgumentOutOfRangeException(nameof(Timeout), value, "Timeout must be more than zero.")
                    : value;
    }

    /// <summary>On whose behalf it runs. A notebook's cells must all have the same.</summary>
    internal string? Tenant { get; init; }

    internal byte[] StdinBytes { get; init; } = [];

    internal ImmutableDictionary<string, Delegate> HostFunctions { get; private init; } =
        ImmutableDictionary<string, Delegate>.Empty;

    /// <summary>A cell with nothing but its code.</summary>
    public static implicit operator Cell(string code) => new(code);

    /// <summary>
    /// A copy whose code can call a delegate in this process: <c>host.NAME(...)</c> in Python, and
    /// <c>await Host.CallAsync&lt;T&gt;("NAME", ...)</c> in C#.
    /// </summary>
    /// <inheritdoc cref="Call.WithHostFunction(string, Delegate)"/>
    public Cell WithHostFunction(string name, Delegate function)
    {
        // So that a bad name or delegate throws here, and not when the cell runs.
        _ = new Call(nameof(Cell)).WithHostFunction(name, function);
        return this with { HostFunctions = HostFunctions.SetItem(name, function) };
    }

    /// <summary>The code is left out, because this text ends up in logs.</summary>
    public override string ToString() => $"{nameof(Cell)}({Code.Length} characters)";
}
