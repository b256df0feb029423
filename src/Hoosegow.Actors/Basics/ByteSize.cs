using System.Globalization;
using System.Text.RegularExpressions;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors;

/// <summary>A number of bytes.</summary>
/// <param name="Bytes">The number.</param>
public readonly partial record struct ByteSize(long Bytes)
{
    internal const string Examples = "Write a size such as 256MiB, 256m or 1.5GiB.";

    private const long Kibibyte = 1 << 10;
    private const long Mebibyte = 1 << 20;
    private const long Gibibyte = 1 << 30;

    /// <summary>A plain number is bytes.</summary>
    public static implicit operator ByteSize(long bytes) => new(bytes);

    /// <summary>So many times 1,048,576 bytes.</summary>
    public static ByteSize FromMebibytes(long count) => new(checked(count * Mebibyte));

    /// <summary>
    /// Reads <c>256MiB</c>, <c>256Mi</c> and <c>256m</c> as powers of 1,024, and <c>256MB</c> as powers of 1,000.
    /// </summary>
    /// <exception cref="FormatException">The text is not a size.</exception>
    public static ByteSize Parse(string text)
    {
        var match = Pattern().Match(text);
        if (match.Success)
        {
            var unit = UnitOf(match);
            var bytes = decimal.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture) * unit;
            var isPartOfByte = unit == 1 && !decimal.IsInteger(bytes);
            if (bytes <= long.MaxValue && !isPartOfByte)
            {
                return new ByteSize((long)bytes);
            }
        }

        throw new FormatException($"'{SafeText.Line(text, maxLength: 80)}' is not a size. {Examples}");
    }

    /// <summary>The size in the largest binary unit that gives a whole number, such as <c>256 MiB</c>.</summary>
    public override string ToString() =>
        Bytes switch
        {
            0 => "0 bytes",
            _ when Bytes % Gibibyte == 0 => $"{Bytes / Gibibyte} GiB",
            _ when Bytes % Mebibyte == 0 => $"{Bytes / Mebibyte} MiB",
            _ when Bytes % Kibibyte == 0 => $"{Bytes / Kibibyte} KiB",
            _ => $"{Bytes} bytes",
        };

    /// <summary>How many bytes the unit in the text stands for.</summary>
    private static decimal UnitOf(Match size)
    {
        if (size.Groups["unit"].Value is not [var letter])
        {
            return 1;
        }

        var step = size.Groups["decimal"].Success ? 1000 : 1024;
        var power = "kmgt".IndexOf(char.ToLowerInvariant(letter), StringComparison.Ordinal) + 1;
        return (decimal)Math.Pow(step, power);
    }

    [GeneratedRegex(
        @"^\s*(?<number>[0-9]{1,15}(\.[0-9]{1,9})?)\s*((?<unit>[kmgt])(ib?|(?<decimal>b))?|b|bytes?)?\s*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Pattern();
}
