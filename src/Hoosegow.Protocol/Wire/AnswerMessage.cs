using System.Buffers;
using System.Buffers.Binary;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Wire;

/// <summary>
/// The host's answer to a <see cref="RequestMessage"/>. It is wrapped in a header of a fixed size, so that a runner can
/// pass it on or drop it without reading it.
/// </summary>
/// <param name="Number">The request's.</param>
/// <param name="Error">Why there is no value, or null.</param>
/// <param name="Value">One whole MessagePack value, which is nil beside an error.</param>
internal sealed record AnswerMessage(long Number, string? Error, ReadOnlyMemory<byte> Value)
{
    public const byte Mark = MessagePackCode.Bin32;
    public const int HeaderSize = 1 + sizeof(int);

    private const int RoomForHeaders = 32;

    /// <summary>How many bytes follow the header.</summary>
    public static int SizeIn(ReadOnlySpan<byte> header) => BinaryPrimitives.ReadInt32BigEndian(header[1..]);

    /// <summary>With its header.</summary>
    public ReadOnlyMemory<byte> Encode()
    {
        var body = new ArrayBufferWriter<byte>(RoomForHeaders);
        var writer = new MessagePackWriter(body);
        writer.WriteArrayHeader(3);
        writer.Write(Number);
        writer.Write(Error);
        writer.Flush();

        var bytes = new byte[HeaderSize + body.WrittenCount + Value.Length];
        bytes[0] = Mark;
        BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(1), bytes.Length - HeaderSize);
        body.WrittenSpan.CopyTo(bytes.AsSpan(HeaderSize));
        Value.Span.CopyTo(bytes.AsSpan(HeaderSize + body.WrittenCount));
        return bytes;
    }

    /// <summary>Reads what follows the header. The value points into <paramref name="body"/>.</summary>
    public static AnswerMessage Decode(ReadOnlyMemory<byte> body)
    {
        var reader = new MessagePackReader(body);
        reader.ReadArrayHeader();
        return new AnswerMessage(reader.ReadInt64(), reader.ReadString(), reader.ReadValue());
    }
}
