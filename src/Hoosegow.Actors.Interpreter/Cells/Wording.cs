using System.Globalization;
using System.Text.RegularExpressions;

namespace Hoosegow.Actors.Interpreter.Cells;

/// <summary>Parts of our own messages.</summary>
internal static partial class Wording
{
    private const int LongestLine = 2000;

    public static string Of(TimeSpan time) =>
        time < TimeSpan.FromSeconds(1)
            ? string.Create(CultureInfo.InvariantCulture, $"{time.TotalMilliseconds:0.###} ms")
            : string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:0.###} s");

    /// <summary>The code's own text without new lines, escape codes or direction marks.</summary>
    public static string SafeLine(string text)
    {
        var shown = text.Length > LongestLine ? text[..LongestLine] + "…" : text;
        return Invisible().Replace(shown, found => found.Value == "\n" ? "\\n" : $"\\u{(int)found.Value[0]:x4}");
    }

    [GeneratedRegex(@"[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]")]
    private static partial Regex Invisible();
}
