using System.Globalization;
using System.Text;

namespace Hoosegow.Actors.Basics;

/// <summary>
/// Makes text from an inmate or a caller fit for our own messages: no new lines, escape codes or direction marks.
/// </summary>
internal static class SafeText
{
    public static string Line(string text, int maxLength = 2000)
    {
        var safe = new StringBuilder();
        foreach (var character in text.AsSpan(0, Math.Min(text.Length, maxLength)).EnumerateRunes())
        {
            safe.Append(Escape(character));
        }

        if (text.Length > maxLength)
        {
            safe.Append('…');
        }

        return safe.ToString();
    }

    private static string Escape(Rune character)
    {
        if (character.Value == '\n')
        {
            return "\\n";
        }

        var isInvisible =
            Rune.GetUnicodeCategory(character)
            is UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator;
        return isInvisible ? $"\\u{character.Value:x4}" : character.ToString();
    }
}
