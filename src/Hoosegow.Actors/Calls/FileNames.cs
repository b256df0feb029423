using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Hoosegow.Actors.Calls;

/// <summary>
/// Which names may cross the container's wall. One that passes stays inside any folder that it is joined to.
/// </summary>
internal static class FileNames
{
    private const int MaxLength = 1024;
    private const int MaxPartBytes = 255;

    // A backslash or a colon would be a separator, a drive or a stream on a Windows host.
    private static readonly SearchValues<char> UnsafeOnHosts = SearchValues.Create([
        '\\',
        ':',
        .. Enumerable.Range(0, 0xa0).Select(c => (char)c).Where(char.IsControl),
    ]);

    /// <summary>An input's name only has to work on Linux.</summary>
    public static string? ProblemWithInput(string name)
    {
        if (ProblemWithPath(name) is { } problem)
        {
            return problem;
        }

        if (name.Split('/').Any(part => part is "" or "."))
        {
            return "its name has an empty part, or one that is only a dot";
        }

        return name.Contains('\0') || !IsUnicode(name) ? "its name holds a NUL, or half of a character" : null;
    }

    /// <summary>An output's name is the inmate's choice, and must do no harm on any host.</summary>
    public static string? ProblemWithOutput(string name)
    {
        if (ProblemWithPath(name) is { } problem)
        {
            return problem;
        }

        if (name.Split('/').Any(part => part.Trim(' ', '.').Length == 0))
        {
            return "its name has an empty part, or one of only dots and spaces";
        }

        var isUnsafe = name.AsSpan().ContainsAny(UnsafeOnHosts);
        return isUnsafe ? "its name holds a backslash, a colon or a control character" : null;
    }

    /// <summary>The folders that a name lies in, such as <c>a</c> and <c>a/b</c> for <c>a/b/c</c>.</summary>
    public static IEnumerable<string> FoldersOf(string name) =>
        name.Index().Where(each => each.Item == '/').Select(slash => name[..slash.Index]);

    private static string? ProblemWithPath(string name)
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

        var isTooLong = name.Length > MaxLength || parts.Any(part => Encoding.UTF8.GetByteCount(part) > MaxPartBytes);
        return isTooLong ? "its name is too long" : null;
    }

    private static bool IsUnicode(string name)
    {
        var bytes = new byte[Encoding.UTF8.GetMaxByteCount(name.Length)];
        return Utf8.FromUtf16(name, bytes, out _, out _, replaceInvalidSequences: false) == OperationStatus.Done;
    }
}
