using System.Buffers;
using System.Text;

namespace Hoosegow.Actors.Calls;

/// <summary>
/// Which names may cross the container's wall. One that passes stays inside any folder that it is joined to.
/// </summary>
internal static class FileNames
{
    private const int MaxLength = 1024;
    private const int MaxPartBytes = 255;

    // A backslash or a colon would be a separator, a drive or a stream on a Windows host.
    private static readonly SearchValues<char> Forbidden = SearchValues.Create([
        '\\',
        ':',
        .. Enumerable.Range(0, 0xa0).Select(c => (char)c).Where(char.IsControl),
    ]);

    public static string? ProblemWith(string name)
    {
        var parts = name.Split('/');
        if (name.StartsWith('/'))
        {
            return "its name is absolute";
        }

        if (parts.Contains(".."))
        {
            return "its name holds '..'";
        }

        if (parts.Any(part => part.Trim(' ', '.').Length == 0))
        {
            return "its name has an empty part, or one of only dots and spaces";
        }

        if (name.AsSpan().ContainsAny(Forbidden))
        {
            return "its name holds a backslash, a colon or a control character";
        }

        var isTooLong = name.Length > MaxLength || parts.Any(part => Encoding.UTF8.GetByteCount(part) > MaxPartBytes);
        return isTooLong ? "its name is too long" : null;
    }
}
