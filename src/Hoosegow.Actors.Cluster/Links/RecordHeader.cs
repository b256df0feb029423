using System.Buffers.Binary;

namespace Hoosegow.Actors.Cluster.Links;

/// <summary>What comes before each record's body: a byte for its kind, and four for its length, big-endian.</summary>
internal static class RecordHeader
{
    public const int Size = sizeof(RecordKind) + sizeof(int);

    public static byte[] For(RecordKind kind, int length)
    {
        var header = new byte[Size];
        header[0] = (byte)kind;
        BinaryPrimitives.WriteInt32BigEndian(header.AsSpan(sizeof(RecordKind)), length);
        return header;
    }

    public static RecordKind KindIn(ReadOnlySpan<byte> header) => (RecordKind)header[0];

    public static int LengthIn(ReadOnlySpan<byte> header) =>
        BinaryPrimitives.ReadInt32BigEndian(header[sizeof(RecordKind)..]);
}
