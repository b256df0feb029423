using System.Collections.ObjectModel;

namespace Hoosegow.Actors.Interpreter;

/// <summary>How a cell ended. Every cell gets exactly one, and no event follows it.</summary>
/// <param name="Status">
/// As for a call. Code that does not compile is <see cref="CallStatus.Raised"/>, and code that exits with another code
/// than 0 is <see cref="CallStatus.Crashed"/>.
/// </param>
public sealed record CellResult(CallStatus Status) : CellEvent
{
    /// <summary>The last expression as text. Null if there is none, or it has no value.</summary>
    public string? Value { get; init; }

    /// <summary>Why the cell did not return, in one line that is safe to log or print. Empty if it did.</summary>
    public string Message { get; init; } = "";

    /// <summary>The exception or the compile error. For a Python cell that was interrupted, where it was.</summary>
    public CellError? Error { get; init; }

    /// <summary>Set if the code exited, or its process ended.</summary>
    public int? ExitCode { get; init; }

    /// <summary>In a notebook: earlier variables and files were lost during this cell, or before it.</summary>
    public bool StateLost { get; init; }

    /// <summary>The time from when a container took the cell until its end.</summary>
    public TimeSpan RunTime { get; init; }

    /// <summary>All of stdout. Empty for a streamed cell, which got it as events.</summary>
    public string Stdout { get; init; } = "";

    /// <summary>All of stderr. Empty for a streamed cell.</summary>
    public string Stderr { get; init; } = "";

    /// <summary>All that was shown. Empty for a streamed cell.</summary>
    public IReadOnlyList<CellDisplay> Displays { get; init; } = [];

    /// <summary>The files in the working directory that the cell made or changed, by relative name.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<byte>> Files { get; init; } =
        ReadOnlyDictionary<string, ReadOnlyMemory<byte>>.Empty;

    /// <summary>Those that did not come back, each with the reason. Never use these names as paths.</summary>
    public IReadOnlyDictionary<string, string> RefusedFiles { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>As a call's, for a node.</summary>
    internal TimeSpan? RetryAfter { get; init; }
}

/// <summary>What went wrong in a cell. It is only text that the code chose.</summary>
/// <param name="Class">The exception's class, or <c>CompilationError</c> in C#.</param>
/// <param name="Message">Its message.</param>
/// <param name="Traceback">All of it as the language prints it, with the stack or with every compile error.</param>
public sealed record CellError(string Class, string Message, string Traceback)
{
    /// <summary>The innermost line of this cell that has a part in it, counted from 1.</summary>
    public int? Line { get; init; }

    /// <summary>For code that does not compile, counted from 1.</summary>
    public int? Column { get; init; }

    /// <summary>As in an <see cref="InmateError"/>, for the command line.</summary>
    internal IReadOnlyList<string> Backtrace { get; init; } = [];
}
