using System.Globalization;
using System.Text.RegularExpressions;

namespace Hoosegow.Actors.Basics;

/// <summary>Durations as people write them.</summary>
internal static partial class Durations
{
    /// <summary>Timers count milliseconds in 31 bits.</summary>
    public static readonly TimeSpan Longest = TimeSpan.FromDays(24);

    // Far beyond any use, and far below what overflows a TimeSpan.
    private const double MaxSeconds = 1e10;

    private const string Number = @"(?<number>[0-9]{1,12}(\.[0-9]{1,9})?)";
    private const string Unit = "(?<unit>ms|millis(econds?)?|s(ec(ond)?s?)?|m(in(ute)?s?)?|h(ours?|rs?)?|d(ays?)?)";

    /// <summary>
    /// A bare number is refused: .NET reads it as days, HOCON as milliseconds, and people mean seconds.
    /// </summary>
    public static TimeSpan Parse(string text)
    {
        var looksLikeClock = text.Count(':') == 2;
        if (looksLikeClock && TimeSpan.TryParseExact(text.Trim(), "c", CultureInfo.InvariantCulture, out var clock))
        {
            return clock;
        }

        var match = Pattern().Match(text);
        if (!match.Success)
        {
            throw new FormatException(
                $"'{SafeText.Line(text, maxLength: 80)}' is not a duration. "
                    + "Write one with its unit, such as 500ms, 30s, 5m, 1h30m or 00:00:30."
            );
        }

        var seconds = match.Groups["number"].Captures.Zip(match.Groups["unit"].Captures, SecondsOf).Sum();
        if (seconds >= MaxSeconds)
        {
            throw new FormatException($"'{text}' is too long a duration.");
        }

        return TimeSpan.FromSeconds(seconds);
    }

    public static string Format(TimeSpan time) =>
        time.TotalSeconds switch
        {
            < 1 => FormattableString.Invariant($"{time.TotalMilliseconds:0.###} ms"),
            < 120 => FormattableString.Invariant($"{time.TotalSeconds:0.###} s"),
            _ => FormattableString.Invariant($"{time.TotalMinutes:0.##} min"),
        };

    public static TimeSpan Max(TimeSpan one, TimeSpan other) => one > other ? one : other;

    private static double SecondsOf(Capture number, Capture unit)
    {
        var secondsInUnit = unit.Value.ToLowerInvariant() switch
        {
            "ms" or ['m', 'i', 'l', ..] => 0.001,
            ['s', ..] => 1,
            ['m', ..] => TimeSpan.SecondsPerMinute,
            ['h', ..] => TimeSpan.SecondsPerHour,
            _ => TimeSpan.SecondsPerDay,
        };
        return double.Parse(number.Value, CultureInfo.InvariantCulture) * secondsInUnit;
    }

    [GeneratedRegex($@"^\s*({Number}\s*{Unit}\s*){{1,4}}$", RegexOptions.IgnoreCase)]
    private static partial Regex Pattern();
}
