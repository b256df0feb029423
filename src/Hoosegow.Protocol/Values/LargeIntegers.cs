using System.Buffers;
using System.Globalization;
using System.Numerics;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Values;

/// <summary>
/// Integers beyond 64 bits, which are extensions that hold a big-endian number. Turning one into digits or back takes
/// more than linear time, so wherever that can happen unasked, the digits are bounded.
/// </summary>
internal static class LargeIntegers
{
    /// <summary>Python's own bound.</summary>
    public const int MostDigits = 4300;

    // The serializer's codes, which values have had since the first release.
    public const sbyte AnySize = 3;
    public const sbyte Signed128 = 5;
    public const sbyte Unsigned128 = 6;

    public static bool IsNext(ref MessagePackReader reader)
    {
        var ahead = reader;
        return ahead.NextMessagePackType == MessagePackType.Extension
            && ahead.ReadExtensionHeader().TypeCode is AnySize or Signed128 or Unsigned128;
    }

    public static bool IsWithinBound(BigInteger number) => BigInteger.Abs(number) < Bound.TooLarge;

    /// <summary>Reads an integer of any width, or its digits as text.</summary>
    public static BigInteger Read(ref MessagePackReader reader)
    {
        if (IsNext(ref reader))
        {
            var extension = reader.ReadExtension();
            return new BigInteger(extension.Data.ToArray(), extension.TypeCode == Unsigned128, isBigEndian: true);
        }

        if (reader.NextMessagePackType == MessagePackType.String)
        {
            return Parse(reader.ReadText(maxBytes: 2 * MostDigits));
        }

        return reader.NextCode == MessagePackCode.UInt64 ? reader.ReadUInt64() : (BigInteger)reader.ReadInt64();
    }

    /// <exception cref="NotSupportedException">It has too many digits.</exception>
    public static BigInteger ReadBounded(ref MessagePackReader reader)
    {
        var number = Read(ref reader);
        return IsWithinBound(number) ? number : throw TooManyDigits();
    }

    /// <exception cref="NotSupportedException">It has too many digits.</exception>
    public static BigInteger Parse(string digits) =>
        digits.AsSpan().TrimStart('-').Length <= MostDigits
            ? BigInteger.Parse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture)
            : throw TooManyDigits();

    /// <summary>Writes a plain integer if the number fits one.</summary>
    public static void Write(ref MessagePackWriter writer, BigInteger number, sbyte code = AnySize)
    {
        if (number >= long.MinValue && number <= long.MaxValue)
        {
            writer.Write((long)number);
        }
        else if (number.Sign > 0 && number <= ulong.MaxValue)
        {
            writer.Write((ulong)number);
        }
        else
        {
            writer.Write(new Extension(code, BytesOf(number, code)));
        }
    }

    private static byte[] BytesOf(BigInteger number, sbyte code)
    {
        var fewest = number.ToByteArray(isUnsigned: code == Unsigned128, isBigEndian: true);
        if (code == AnySize)
        {
            return fewest;
        }

        var sign = number.Sign < 0 ? byte.MaxValue : byte.MinValue;
        return [.. Enumerable.Repeat(sign, 16 - fewest.Length), .. fewest];
    }

    private static NotSupportedException TooManyDigits() => new($"an integer has more than {MostDigits} digits.");

    /// <summary>Apart, so that it is computed only once a large integer is met.</summary>
    private static class Bound
    {
        public static readonly BigInteger TooLarge = BigInteger.Pow(10, MostDigits);
    }
}
