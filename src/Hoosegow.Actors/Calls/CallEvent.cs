using System.Buffers;
using System.Text;
using System.Text.Unicode;
using Akka.Event;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors;

/// <summary>Something that happened in a call. Later versions may add kinds, so ignore those you do not know.</summary>
/// <param name="CallId">The call's <see cref="SandboxCall.Id"/>.</param>
public abstract record CallEvent(string CallId) : IDeadLetterSuppression, IPortable
{
    /// <summary>
    /// The event's kind and call. What the inmate sent is left out, because this text ends up in logs.
    /// </summary>
    public sealed override string ToString()
    {
        var status = this is CallResult result ? $", {result.Status}" : "";
        return $"{GetType().Name}({SafeText.Line(CallId)}{status})";
    }
}

/// <summary>
/// The call reached an inmate. A second one means that a new attempt began, and its output starts afresh.
/// </summary>
/// <param name="CallId">The call's id.</param>
/// <param name="ContainerId">The engine's id of the container.</param>
/// <param name="Attempt">1 for the first attempt.</param>
public sealed record CallStarted(string CallId, string ContainerId, int Attempt) : CallEvent(CallId);

/// <summary>
/// A piece of <see cref="Stdout"/> or <see cref="Stderr"/>. Pieces end anywhere, even inside a character.
/// </summary>
/// <param name="CallId">The call's id.</param>
/// <param name="Data">The bytes, exactly as written.</param>
public abstract record OutputEvent(string CallId, ReadOnlyMemory<byte> Data) : CallEvent(CallId)
{
    /// <summary>
    /// The piece as UTF-8 text. A character that is split between pieces comes whole with the piece that ends it,
    /// and a byte that is not UTF-8 becomes U+FFFD.
    /// </summary>
    public string Text
    {
        get
        {
            ReadOnlySpan<byte> bytes = Unfinished.Length == 0 ? Data.Span : [.. Unfinished, .. Data.Span];
            var text = new char[bytes.Length];
            Utf8.ToUtf16(bytes, text, out _, out var length, replaceInvalidSequences: true, isFinalBlock: false);
            return new string(text, 0, length);
        }
    }

    /// <summary>The start of a character that the stream's previous piece left unfinished.</summary>
    internal byte[] Unfinished { get; init; } = [];

    /// <summary>What this piece leaves unfinished for the next.</summary>
    internal byte[] LeavesUnfinished()
    {
        // UTF-8 takes up to four bytes for a character, so at most three can be waiting for the rest.
        ReadOnlySpan<byte> end = Data.Length >= 3 ? Data.Span[^3..] : [.. Unfinished, .. Data.Span];
        var last = Rune.DecodeLastFromUtf8(end, out _, out var length);
        return last == OperationStatus.NeedMoreData ? end[^length..].ToArray() : [];
    }
}

/// <summary>The inmate, or a child process of it, wrote to stdout.</summary>
/// <param name="CallId">The call's id.</param>
/// <param name="Data">The bytes, exactly as written.</param>
public sealed record Stdout(string CallId, ReadOnlyMemory<byte> Data) : OutputEvent(CallId, Data);

/// <summary>The inmate, or a child process of it, wrote to stderr.</summary>
/// <param name="CallId">The call's id.</param>
/// <param name="Data">The bytes, exactly as written.</param>
public sealed record Stderr(string CallId, ReadOnlyMemory<byte> Data) : OutputEvent(CallId, Data);

/// <summary>The method yielded.</summary>
/// <param name="CallId">The call's id.</param>
/// <param name="Values">Usually one value. A callback with several parameters yields several at once.</param>
public sealed record Yielded(string CallId, IReadOnlyList<PackedValue> Values) : CallEvent(CallId)
{
    /// <summary>Decodes the first value. A yield without values counts as null.</summary>
    /// <exception cref="InvalidDataException">The value does not fit the type.</exception>
    public T GetValue<T>() => (Values.Count > 0 ? Values[0] : PackedValue.Nil).As<T>();
}
