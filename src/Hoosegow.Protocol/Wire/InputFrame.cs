using System.Buffers;
using System.Buffers.Binary;

namespace Hoosegow.Protocol.Wire;

/// <summary>A piece of a command's stdin. It has the header of an <see cref="AnswerMessage"/>.</summary>
internal static class InputFrame
{
    public static ReadOnlyMemory<byte> End { get; } = Of([]);

    /// <summary>With no bytes, it is <see cref="End"/>.</summary>
    public static ReadOnlyMemory<byte> Of(ReadOnlySpan<byte> bytes)
    {
        var buffer = new ArrayBufferWriter<byte>(AnswerMessage.HeaderSize + bytes.Length);
        Write(buffer, bytes);
        return buffer.WrittenMemory;
    }

    public static void Write(IBufferWriter<byte> buffer, ReadOnlySpan<byte> bytes)
    {
        Span<byte> header = stackalloc byte[AnswerMessage.HeaderSize];
        header[0] = AnswerMessage.Mark;
        BinaryPrimitives.WriteInt32BigEndian(header[1..], bytes.Length);
        buffer.Write(header);
        buffer.Write(bytes);
    }
}
