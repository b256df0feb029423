using System.Text.RegularExpressions;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A .dockerignore file. Unlike git's, its patterns start at the root, and an exception can reach into an ignored folder.</summary>
internal sealed partial class DockerIgnore
{
    private readonly List<(Regex Pattern, bool IsException, string Text)> _rules = [];

    public DockerIgnore(IEnumerable<string> lines)
    {
        foreach (
            var line in lines
                .Where(line => !line.StartsWith('#'))
                .Select(line => line.Trim())
                .Where(line => line.Length > 0)
        )
        {
            var text = string.Join('/', line.TrimStart('!').Trim().Split('/').Where(part => part is not ("" or ".")));
            var pattern = Token()
                .Replace(text, token => token.Value switch
                    {
                        "**/" => "(.*/)?",
                        "**" => ".*",
                        "*" => "[^/]*",
                        "?" => "[^/]",
                        ['[', .., ']'] => token.Value,
                        _ => Regex.Escape(token.Value[^1..]),
                    });
            try
            {
                _rules.Add(
                    (
                        new Regex($"^{pattern}(/.*)?$", RegexOptions.NonBacktracking | RegexOptions.Singleline),
                        line[0] == '!',
                        text
                    )
                );
            }
            catch (ArgumentException)
            {
                throw new EngineException($"The .dockerignore pattern '{line}' is not valid.");
            }
        }
    }

    public static DockerIgnore In(string folder) =>
        new(Path.Combine(folder, ".dockerignore") is var file && File.Exists(file) ? File.ReadLines(file) : []);

    /// <summary>An ignored folder is still entered if an exception may match inside it.</summary>
    public bool Keeps(string name, bool isFolder) =>
        _rules.FindLast(rule => rule.Pattern.IsMatch(name)) is { Pattern: null } or { IsException: true }
        || (isFolder && _rules.Exists(rule => rule.IsException && MayMatchBelow(rule.Text, name + "/")));

    private static bool MayMatchBelow(string pattern, string folder)
    {
        var fixedPart = pattern.Split('*', '?', '[', '\\')[0];
        return fixedPart.StartsWith(folder, StringComparison.Ordinal)
            || (
                fixedPart != pattern
                && folder.StartsWith(fixedPart, StringComparison.Ordinal)
                && (pattern.Contains("**", StringComparison.Ordinal) || pattern.Count('/') >= folder.Count('/'))
            );
    }

    [GeneratedRegex(@"\*\*/|\*\*|\[[^\]]+\]|\\.|.")]
    private static partial Regex Token();
}
