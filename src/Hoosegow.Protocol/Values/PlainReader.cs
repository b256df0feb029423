using System.Text;
using Code = Nerdbank.MessagePack.MessagePackCode;

namespace Hoosegow.Protocol.Values;

/// <summary>
/// Reads the plainest parts of a whole MessagePack value, with no code that a new process has to compile first. Where
/// the next part is of another kind, a method says so and stays where it is.
/// </summary>
internal ref struct PlainReader(ReadOnlySpan<byte> bytes)
{
    private const int NoLength = -1;

    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    public void Advance(int count) => Rest = Rest[count..];

    public bool TrySkip(byte code)
    {
        var isNext = Rest[0] == code;
        Advance(isNext ? 1 : 0);
        return isNext;
    }

    public bool TryReadArrayHeader(out int count)
    {
        count = Rest[0] switch
        {
            >= Code.MinFixArray and <= Code.MaxFixArray => ReadCode() - Code.MinFixArray,
            Code.Array16 => (int)ReadField(size: 2),
            Code.Array32 => (int)ReadField(size: 4),
            _ => NoLength,
        };
        return count != NoLength;
    }

    public string? ReadText()
    {
        var length = Rest[0] switch
        {
            >= Code.MinFixStr and <= Code.MaxFixStr => ReadCode() - Code.MinFixStr,
            Code.Str8 => (int)ReadField(size: 1),
            Code.Str16 => (int)ReadField(size: 2),
            Code.Str32 => (int)ReadField(size: 4),
            _ => NoLength,
        };
        return length == NoLength ? null : Encoding.UTF8.GetString(Take(length));
    }

    public byte[]? ReadBytes() =>
        Rest[0] switch
        {
            Code.Bin8 => Take((int)ReadField(size: 1)).ToArray(),
            Code.Bin16 => Take((int)ReadField(size: 2)).ToArray(),
            Code.Bin32 => Take((int)ReadField(size: 4)).ToArray(),
            _ => null,
        };

    public bool TryReadInteger(out long number)
    {
        var lengthBefore = Rest.Length;
        number = Rest[0] switch
        {
            <= Code.MaxFixInt or >= Code.MinNegativeFixInt => (sbyte)ReadCode(),
            Code.UInt8 => ReadField(size: 1),
            Code.UInt16 => ReadField(size: 2),
            Code.UInt32 => ReadField(size: 4),
            Code.UInt64 when Rest[1] <= sbyte.MaxValue => ReadField(size: 8),
            Code.Int8 => (sbyte)ReadField(size: 1),
            Code.Int16 => (short)ReadField(size: 2),
            Code.Int32 => (int)ReadField(size: 4),
            Code.Int64 => ReadField(size: 8),
            _ => 0,
        };
        return Rest.Length < lengthBefore;
    }

    public bool TryReadDouble(out double number)
    {
        var isNext = Rest[0] == Code.Float64;
        number = isNext ? BitConverter.Int64BitsToDouble(ReadField(size: 8)) : 0;
        return isNext;
    }

    private byte ReadCode() => Take(1)[0];

    /// <summary>Reads a code, and gives the big-endian number after it.</summary>
    private long ReadField(int size)
    {
        long number = 0;
        foreach (var next in Take(1 + size)[1..])
        {
            number = (number << 8) | next;
        }

        return number;
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        var taken = Rest[..count];
        Advance(count);
        return taken;
    }
}
