using System.Globalization;
using System.Text;

namespace Hoosegow.Actors.Basics;

/// <summary>Makes text from an inmate or a caller fit for our own messages: no new lines, escape codes or direction marks.</summary>
internal static class SafeText
{
    public static string Line(string text, int maxLength = 2000)
    {
        var safe = new StringBuilder();
        foreach (var c in text.AsSpan(0, Math.Min(text.Length, maxLength)).EnumerateRunes())
        {
            _ =
                c.Value == '\n' ? safe.Append("\\n")
                : Rune.GetUnicodeCategory(c)
                    is UnicodeCategory.Control
                        or UnicodeCategory.Format
                        or UnicodeCategory.LineSeparator
                        or UnicodeCategory.ParagraphSeparator
                    ? safe.Append(CultureInfo.InvariantCulture, $"\\u{c.Value:x4}")
                : safe.Append(c.ToString());
        }

        return (text.Length > maxLength ? safe.Append('…') : safe).ToString();
    }
}
