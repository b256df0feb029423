using System.Globalization;
using System.Text.RegularExpressions;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors;

/// <summary>A number of bytes.</summary>
/// <param name="Bytes">The number.</param>
public readonly partial record struct ByteSize(long Bytes)
{
    internal const string Examples = "Write a size such as 256MiB, 256m or 1.5GiB.";

    /// <summary>A plain number is bytes.</summary>
    public static implicit operator ByteSize(long bytes) => new(bytes);

    /// <summary>So many times 1,048,576 bytes.</summary>
    public static ByteSize FromMebibytes(long count) => new(checked(count * (1 << 20)));

    /// <summary>Reads <c>256MiB</c>, <c>256Mi</c> and <c>256m</c> as powers of 1,024, and <c>256MB</c> as powers of 1,000.</summary>
    /// <exception cref="FormatException">The text is not a size.</exception>
    public static ByteSize Parse(string text)
    {
        var match = Pattern().Match(text);
        var power = match.Groups["unit"].Success
            ? "kmgt".IndexOf(char.ToLowerInvariant(match.Groups["unit"].Value[0]), StringComparison.Ordinal) + 1
            : 0;
        var bytes = match.Success
            ? decimal.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture)
                * (decimal)Math.Pow(match.Groups["decimal"].Success ? 1000 : 1024, power)
            : -1;
        return bytes is >= 0 and <= long.MaxValue && (power > 0 || decimal.IsInteger(bytes))
            ? new ByteSize((long)bytes)
            : throw new FormatException($"'{SafeText.Line(text, 80)}' is not a size. {Examples}");
    }

    /// <summary>The size in the largest binary unit that gives a whole number, such as <c>256 MiB</c>.</summary>
    public override string ToString() =>
        Bytes == 0 || Bytes % (1 << 10) != 0 ? $"{Bytes} bytes"
        : Bytes % (1 << 20) != 0 ? $"{Bytes >> 10} KiB"
        : Bytes % (1 << 30) != 0 ? $"{Bytes >> 20} MiB"
        : $"{Bytes >> 30} GiB";

    [GeneratedRegex(
        @"^\s*(?<number>[0-9]{1,15}(\.[0-9]{1,9})?)\s*((?<unit>[kmgt])(ib?|(?<decimal>b))?|b|bytes?)?\s*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Pattern();
}
