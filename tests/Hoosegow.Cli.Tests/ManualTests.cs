using System.Text.RegularExpressions;

namespace Hoosegow.Cli.Tests;

public sealed partial class ManualTests
{
    [Fact]
    public void Every_CSharp_block_in_the_manual_is_code_that_the_build_compiles()
    {
        // The formatter lays out the compiled copy, and the page its own.
        static string Squeeze(string code) => string.Concat(code.Where(c => !char.IsWhiteSpace(c)));
        var compiled = Squeeze(
            string.Join(
                '\n',
                ((string[])["samples/csharp", "samples/host", "tests/Hoosegow.Manual"])
                    .SelectMany(folder => Directory.GetFiles(Repository.At(folder), "*.cs"))
                    .Select(File.ReadAllText)
            )
        );
        var blocks = Pages()
            .SelectMany(page => CodeBlock().Matches(File.ReadAllText(page)))
            .Select(block => Squeeze(block.Groups[1].Value))
            .ToList();

        Assert.NotEmpty(blocks);
        Assert.All(blocks, block => Assert.True(compiled.Contains(block, StringComparison.Ordinal), block));
    }

    [Fact]
    public void Every_link_in_the_manual_leads_to_a_file() =>
        Assert.All(
            Pages()
                .SelectMany(page =>
                    Link()
                        .Matches(File.ReadAllText(page))
                        .Select(link => Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value))
                ),
            target => Assert.True(Path.Exists(target), target)
        );

    private static IEnumerable<string> Pages() =>
        Directory.GetFiles(Repository.At("docs"), "*.md").Append(Repository.At("README.md"));

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    [GeneratedRegex(@"\]\((?!https?:|#)([^)#]+)")]
    private static partial Regex Link();
}
