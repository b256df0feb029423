using System.Buffers;
using System.Text;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Wire;

/// <summary>Reading steps that accept what Ruby sends: str and bin alike, in any encoding.</summary>
internal static class ReaderExtensions
{
    // Longer than every kind and key that we know.
    private const int MaxKeyBytes = 32;

    // A message wraps its values in a few levels of its own.
    private static readonly SerializationContext Skipping = new() { MaxDepth = ValueScanner.DeepestValue + 4 };

    public static ReadOnlySequence<byte> ReadBlob(this ref MessagePackReader reader)
    {
        var isText = reader.NextMessagePackType == MessagePackType.String;
        var bytes = isText ? reader.ReadStringSequence() : reader.ReadBytes();
        return bytes ?? throw new MessagePackSerializationException("Expected text or bytes, found nil.");
    }

    /// <summary>A message's kind, or a key in its body.</summary>
    public static string ReadKey(this ref MessagePackReader reader) => reader.ReadText(MaxKeyBytes);

    public static string ReadText(this ref MessagePackReader reader, int maxBytes)
    {
        var bytes = reader.ReadBlob();
        return bytes.Length <= maxBytes
            ? Encoding.UTF8.GetString(bytes)
            : Encoding.UTF8.GetString(bytes.Slice(0, maxBytes)) + "…";
    }

    /// <summary>The bytes of the next value, in the reader's own buffer, which must be a single segment.</summary>
    public static ReadOnlyMemory<byte> ReadValue(this ref MessagePackReader reader) =>
        reader.ReadRaw(Skipping).MsgPack.First;
}
