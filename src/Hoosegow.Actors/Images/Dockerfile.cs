using System.Text.RegularExpressions;

namespace Hoosegow.Actors.Images;

/// <summary>A user's Dockerfile, read only as far as it takes to choose a builder.</summary>
internal sealed partial class Dockerfile(string text)
{
    // One instruction on each line.
    private readonly string _instructions = Continuation().Replace(Comment().Replace(text, ""), "");

    /// <summary>
    /// The first thing in it that Docker's classic builder cannot do. A "# syntax" line alone is none: that builder
    /// skips it, and needs no network to fetch a front end.
    /// </summary>
    public string? BuildKitFeature
    {
        get
        {
            // Quoted text may hold anything, but the word that ends a here-document may be quoted too.
            var found = NeedsBuildKit().Match(Quoted().Replace(_instructions, "x"));
            return found.Success ? $"{found.Groups["instruction"]} {found.Groups["feature"]}" : null;
        }
    }

    /// <summary>What BuildKit would give the file by itself, and the classic builder would leave empty.</summary>
    /// <param name="platform">The engine's, such as linux/amd64.</param>
    public Dictionary<string, string>? PlatformArguments(string platform)
    {
        var parts = platform.Split('/');
        var values = new Dictionary<string, string>
        {
            ["PLATFORM"] = platform,
            ["OS"] = parts[0],
            ["ARCH"] = parts[1],
        };
        var declared = PlatformArgument()
            .Matches(_instructions)
            .DistinctBy(match => match.Groups["name"].Value)
            .ToDictionary(match => match.Groups["name"].Value, match => values[match.Groups["part"].Value]);
        return declared.Count > 0 ? declared : null;
    }

    [GeneratedRegex(@"^[ \t]*#.*\n?", RegexOptions.Multiline)]
    private static partial Regex Comment();

    [GeneratedRegex(@"\\[ \t\r]*\n")]
    private static partial Regex Continuation();

    [GeneratedRegex(
        """
            "(\\.|[^"\\\n])*"|'[^'\n]*'
            """
    )]
    private static partial Regex Quoted();

    [GeneratedRegex(
        """
            ^[ \t]* (?:
                (?<instruction>RUN) [ \t]+ (?<feature>--(mount|network|security|device))
              | (?<instruction>COPY|ADD) ([ \t]+--\S+)*? [ \t]+
                (?<feature>--(chmod|link|parents|exclude|checksum|keep-git-dir|unpack))
              | (?<instruction>RUN|COPY|ADD) (.*?) [ \t] [0-9]? (?<feature><<) -? [a-z_] (?![^\n(]*\)\))
              | (?<instruction>FROM) [ \t]+ (?<feature>--platform) = \$\{? (BUILD|TARGET)
            )
            """,
        RegexOptions.Multiline | RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex NeedsBuildKit();

    [GeneratedRegex(
        @"(?<=^[ \t]*(?i:ARG)[ \t].*)\b(?<name>(TARGET|BUILD)(?<part>PLATFORM|OS|ARCH))(?!\S)",
        RegexOptions.Multiline
    )]
    private static partial Regex PlatformArgument();
}
