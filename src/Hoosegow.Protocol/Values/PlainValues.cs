using System.Text;
using Code = Nerdbank.MessagePack.MessagePackCode;

namespace Hoosegow.Protocol.Values;

/// <summary>
/// Text, bytes, flags and the usual numbers, exactly as <see cref="ValueCodec"/> has them. Setting up its serializer
/// takes as long as starting .NET, so a process that meets nothing else does without.
/// </summary>
internal static class PlainValues
{
    public static bool Covers(Type type) =>
        type == typeof(string)
        || type == typeof(byte[])
        || type == typeof(bool)
        || type == typeof(int)
        || type == typeof(long)
        || type == typeof(double);

    /// <summary>Null for every other type or form, which the serializer then converts or refuses.</summary>
    public static object? Decode(ReadOnlySpan<byte> value, Type type)
    {
        var reader = new PlainReader(value);
        if (type == typeof(string))
        {
            return reader.ReadText();
        }

        if (type == typeof(byte[]))
        {
            return reader.ReadBytes();
        }

        if (type == typeof(bool))
        {
            return value[0] is Code.True or Code.False ? value[0] == Code.True : null;
        }

        if (type == typeof(double))
        {
            return reader.TryReadDouble(out var fraction) ? fraction : null;
        }

        if (!reader.TryReadInteger(out var number))
        {
            return null;
        }

        if (type == typeof(int) && number is >= int.MinValue and <= int.MaxValue)
        {
            return (int)number;
        }

        return type == typeof(long) ? number : null;
    }

    /// <summary>Null unless the value is plain, and of the very type that it is declared as.</summary>
    /// <param name="value">What to encode.</param>
    /// <param name="declared">Its declared type.</param>
    /// <param name="margin">How many bytes to leave free in front of it.</param>
    public static byte[]? Encode(object value, Type declared, int margin = 0) =>
        value switch
        {
            _ when value.GetType() != declared => null,
            string text => Text(text, margin),
            byte[] bytes when declared == typeof(byte[]) => Bytes(bytes, margin),
            bool flag => new Header(flag ? Code.True : Code.False).Start(margin),
            int number => Header.OfInteger(number).Start(margin),
            long number => Header.OfInteger(number).Start(margin),
            double number => new Header(Code.Float64, BitConverter.DoubleToInt64Bits(number), size: 8).Start(margin),
            _ => null,
        };

    private static byte[] Text(string text, int margin)
    {
        var length = Encoding.UTF8.GetByteCount(text);
        var encoded = Header.OfText(length).Start(margin, length);
        Encoding.UTF8.GetBytes(text, 0, text.Length, encoded, encoded.Length - length);
        return encoded;
    }

    private static byte[] Bytes(byte[] bytes, int margin)
    {
        var encoded = Header.OfBytes(bytes.Length).Start(margin, bytes.Length);
        bytes.CopyTo(encoded, encoded.Length - bytes.Length);
        return encoded;
    }

    /// <summary>A code, and a big-endian number of so many bytes after it.</summary>
    private readonly struct Header(byte code, long field = 0, int size = 0)
    {
        public static Header OfInteger(long number) =>
            number switch
            {
                < int.MinValue => new(Code.Int64, number, size: 8),
                < short.MinValue => new(Code.Int32, number, size: 4),
                < sbyte.MinValue => new(Code.Int16, number, size: 2),
                < unchecked((sbyte)Code.MinNegativeFixInt) => new(Code.Int8, number, size: 1),
                <= Code.MaxFixInt => new((byte)number),
                <= byte.MaxValue => new(Code.UInt8, number, size: 1),
                <= ushort.MaxValue => new(Code.UInt16, number, size: 2),
                <= uint.MaxValue => new(Code.UInt32, number, size: 4),
                _ => new(Code.UInt64, number, size: 8),
            };

        public static Header OfText(int length) =>
            length switch
            {
                <= Code.MaxFixStr - Code.MinFixStr => new((byte)(Code.MinFixStr + length)),
                <= byte.MaxValue => new(Code.Str8, length, size: 1),
                <= ushort.MaxValue => new(Code.Str16, length, size: 2),
                _ => new(Code.Str32, length, size: 4),
            };

        public static Header OfBytes(int length) =>
            length switch
            {
                <= byte.MaxValue => new(Code.Bin8, length, size: 1),
                <= ushort.MaxValue => new(Code.Bin16, length, size: 2),
                _ => new(Code.Bin32, length, size: 4),
            };

        /// <summary>A new array with this header in it, and room on either side.</summary>
        public byte[] Start(int margin, int payload = 0)
        {
            var bytes = new byte[margin + 1 + size + payload];
            bytes[margin] = code;
            for (var i = 0; i < size; i++)
            {
                bytes[margin + size - i] = (byte)(field >> (8 * i));
            }

            return bytes;
        }
    }
}
