namespace Hoosegow.Actors.Interpreter;

/// <summary>Something that happened in a cell. Later versions may add kinds, so ignore those you do not know.</summary>
public abstract record CellEvent
{
    private protected CellEvent() { }

    /// <summary>The event's kind. What the code sent is left out, because this text ends up in logs.</summary>
    public sealed override string ToString() =>
        this is CellResult result ? $"{nameof(CellResult)}({result.Status})" : GetType().Name;
}

/// <summary>A piece of what the code, or a child process of it, printed.</summary>
/// <param name="Text">Decoded as UTF-8. A bad byte becomes U+FFFD.</param>
/// <param name="IsStderr">False for stdout.</param>
public sealed record CellOutput(string Text, bool IsStderr) : CellEvent;

/// <summary>Something that the code showed, such as a figure or a data frame, in each form that it has.</summary>
/// <param name="Text">The form that everything has.</param>
public sealed record CellDisplay(string Text) : CellEvent
{
    /// <summary>Whatever the code chose, scripts included. Sanitize it, or show it in a sandboxed frame.</summary>
    public string? Html { get; init; }

    /// <summary>Empty if it is not a picture. Only its first bytes have been checked.</summary>
    public ReadOnlyMemory<byte> Png { get; init; }
}
