using System.Text.RegularExpressions;
using Hoosegow.Actors.Interpreter.Cells;

namespace Hoosegow.Actors.Interpreter.Images;

/// <summary>The Python kernel, with a requirements.txt for the host's packages.</summary>
internal static partial class PythonInmate
{
    public static InmateFolder With(IEnumerable<string> packages)
    {
        var folder = new InmateFolder("python");
        var requirements = new List<string>();
        foreach (var package in packages)
        {
            requirements.Add(IsWheel(package) ? AddWheel(folder, package) : package);
        }

        folder.Add("requirements.txt", string.Join('\n', requirements));
        return folder;
    }

    public static string? ProblemWith(string package)
    {
        if (IsWheel(package))
        {
            return File.Exists(package) ? null : $"there is no wheel '{Wording.SafeLine(package)}'.";
        }

        return Requirement().IsMatch(package)
            ? null
            : $"'{Wording.SafeLine(package)}' is not a requirement such as pandas==2.3.0, nor the path of a wheel.";
    }

    /// <summary>Without a path or a URL, which may hold a password.</summary>
    public static string NameOf(string package) =>
        IsWheel(package) ? Path.GetFileName(package).Split('-')[0] : package.Split('@')[0].Trim();

    private static bool IsWheel(string package) =>
        package.EndsWith(".whl", StringComparison.Ordinal) && !package.Contains("://", StringComparison.Ordinal);

    /// <summary>pip may run inside the image's build, which sees only the inmate's folder.</summary>
    private static string AddWheel(InmateFolder folder, string path)
    {
        var name = $"wheels/{Path.GetFileName(path)}";
        folder.Add(name, File.ReadAllBytes(path));
        return $"./{name}";
    }

    // One line that starts with a name, so that it cannot be one of pip's options.
    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9._-]*(?:\s*[\[<>=!~;@(]\P{Cc}*)?\z")]
    private static partial Regex Requirement();
}
