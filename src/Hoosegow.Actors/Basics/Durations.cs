using System.Globalization;
using System.Text.RegularExpressions;

namespace Hoosegow.Actors.Basics;

/// <summary>Durations as people write them.</summary>
internal static partial class Durations
{
    /// <summary>Timers count milliseconds in 31 bits.</summary>
    public static readonly TimeSpan Longest = TimeSpan.FromDays(24);

    /// <summary>A bare number is refused: .NET reads it as days, HOCON as milliseconds, and people mean seconds.</summary>
    public static TimeSpan Parse(string text)
    {
        if (
            text.Count(':') == 2
            && TimeSpan.TryParseExact(text.Trim(), "c", CultureInfo.InvariantCulture, out var clock)
        )
        {
            return clock;
        }

        var match = Pattern().Match(text);
        return !match.Success
            ? throw new FormatException(
                $"'{SafeText.Line(text, 80)}' is not a duration. Write one with its unit, such as 500ms, 30s, 5m, 1h30m or 00:00:30."
            )
            : TimeSpan.FromSeconds(
                match
                    .Groups["number"]
                    .Captures.Zip(match.Groups["unit"].Captures, (number, unit) => double.Parse(
                            number.Value,
                            CultureInfo.InvariantCulture
                        )
                        * unit.Value.ToLowerInvariant() switch
                        {
                            "ms" or ['m', 'i', 'l', ..] => 0.001,
                            ['s', ..] => 1,
                            ['m', ..] => 60,
                            ['h', ..] => 3600,
                            _ => 86400,
                        })
                    .Sum()
                    is var seconds
                && seconds < 1e10
                    ? seconds
                    : throw new FormatException($"'{text}' is too long a duration.")
            );
    }

    public static string Format(TimeSpan time) =>
        time.TotalSeconds < 1 ? FormattableString.Invariant($"{time.TotalMilliseconds:0.###} ms")
        : time.TotalSeconds < 120 ? FormattableString.Invariant($"{time.TotalSeconds:0.###} s")
        : FormattableString.Invariant($"{time.TotalMinutes:0.##} min");

    [GeneratedRegex(
        @"^\s*((?<number>[0-9]{1,12}(\.[0-9]{1,9})?)\s*(?<unit>ms|millis(econds?)?|s(ec(ond)?s?)?|m(in(ute)?s?)?|h(ours?|rs?)?|d(ays?)?)\s*){1,4}$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Pattern();
}
