using System.Buffers;

namespace Hoosegow.Actors.Calls;

/// <summary>Which names may cross the container's wall. One that passes stays inside any folder that it is joined to.</summary>
internal static class FileNames
{
    // A backslash or a colon would be a separator, a drive or a stream on a Windows host.
    private static readonly SearchValues<char> Forbidden = SearchValues.Create([
        '\\',
        ':',
        .. Enumerable.Range(0, 0xa0).Select(c => (char)c).Where(char.IsControl),
    ]);

    public static string? ProblemWith(string name)
    {
        var parts = name.Split('/');
        return name.StartsWith('/') ? "its name is absolute"
            : parts.Contains("..") ? "its name holds '..'"
            : parts.Any(part => part.Trim(' ', '.').Length == 0)
                ? "its name has an empty part, or one of only dots and spaces"
            : name.AsSpan().ContainsAny(Forbidden) ? "its name holds a backslash, a colon or a control character"
            : name.Length > 1024 || parts.Any(part => System.Text.Encoding.UTF8.GetByteCount(part) > 255)
                ? "its name is too long"
            : null;
    }
}
