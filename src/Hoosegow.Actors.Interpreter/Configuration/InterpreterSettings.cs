namespace Hoosegow.Actors.Interpreter.Configuration;

/// <summary>An interpreter's options as they were when it started.</summary>
internal sealed record InterpreterSettings(CodeLanguage Language)
{
    /// <summary>How long a cell has to end once it is interrupted. Then its container is killed.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    public IReadOnlyList<string> PackageNames { get; init; } = [];

    public int WarmNotebooks { get; init; }

    /// <summary>A cell's, without the grace.</summary>
    public TimeSpan? Timeout { get; init; }

    public ByteSize Memory { get; init; }

    public ByteSize Files { get; init; } = long.MaxValue;

    public bool HasNetwork { get; init; }
}
