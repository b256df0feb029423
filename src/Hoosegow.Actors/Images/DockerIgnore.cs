using System.Text.RegularExpressions;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>
/// A .dockerignore file. Unlike git's, its patterns start at the root, and an exception can reach into an ignored
/// folder.
/// </summary>
internal sealed partial class DockerIgnore(IEnumerable<string> lines)
{
    private readonly List<Rule> _rules =
    [
        .. lines.Where(line => !line.StartsWith('#') && !string.IsNullOrWhiteSpace(line)).Select(Parse),
    ];

    public static DockerIgnore In(string folder)
    {
        var file = Path.Combine(folder, ".dockerignore");
        return new DockerIgnore(File.Exists(file) ? File.ReadLines(file) : []);
    }

    public bool Keeps(string name, bool isFolder)
    {
        var deciding = _rules.FindLast(rule => rule.Pattern.IsMatch(name));
        if (deciding is null or { IsException: true })
        {
            return true;
        }

        // An ignored folder is still entered if an exception may match inside it.
        return isFolder && _rules.Exists(rule => rule.IsException && rule.MayMatchBelow(name + "/"));
    }

    private static Rule Parse(string untrimmed)
    {
        var line = untrimmed.Trim();
        var parts = line.TrimStart('!').Trim().Split('/').Where(part => part is not ("" or "."));
        var text = string.Join('/', parts);
        try
        {
            var pattern = $"^{Token().Replace(text, ToRegex)}(/.*)?$";
            var regex = new Regex(pattern, RegexOptions.NonBacktracking | RegexOptions.Singleline);
            return new Rule(text, regex, IsException: line[0] == '!');
        }
        catch (ArgumentException)
        {
            throw new EngineException($"The .dockerignore pattern '{line}' is not valid.");
        }
    }

    private static string ToRegex(Match token) =>
        token.Value switch
        {
            "**/" => "(.*/)?",
            "**" => ".*",
            "*" => "[^/]*",
            "?" => "[^/]",
            ['[', .., ']'] => token.Value,
            _ => Regex.Escape(token.Value[^1..]),
        };

    [GeneratedRegex(@"\*\*/|\*\*|\[[^\]]+\]|\\.|.")]
    private static partial Regex Token();

    private sealed record Rule(string Text, Regex Pattern, bool IsException)
    {
        public bool MayMatchBelow(string folder)
        {
            var fixedPart = Text.Split('*', '?', '[', '\\')[0];
            if (fixedPart.StartsWith(folder, StringComparison.Ordinal))
            {
                return true;
            }

            var wildcardCoversFolder = fixedPart != Text && folder.StartsWith(fixedPart, StringComparison.Ordinal);
            var goesDeepEnough = Text.Contains("**", StringComparison.Ordinal) || Text.Count('/') >= folder.Count('/');
            return wildcardCoversFolder && goesDeepEnough;
        }
    }
}
