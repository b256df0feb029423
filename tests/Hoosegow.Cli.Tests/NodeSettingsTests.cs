namespace Hoosegow.Cli.Tests;

[Trait("Suite", "Full")]
public sealed class NodeSettingsTests
{
    [Fact]
    public async Task Every_bad_token_and_section_stops_the_start_and_no_token_is_shown()
    {
        using var folder = new TempFolder();
        new TestCertificates().WriteTo(folder.At("one"));
        new TestCertificates().WriteTo(folder.At("other"));
        folder.Write("blank", "\ufeff \r\n");
        folder.Write("lines", "# Bob's\nlines-s3cret\n");
        folder.Write("quoted", "\"quoted-s3cret\" \r\n");
        var settings = """
            node.tokens {
              first.token = twin-s3cret, twin.token = twin-s3cret, main.token = main-s3cret, bare = bare-s3cret
              empty.token = "", blank.file = blank, lines.file = lines, quoted.file = quoted
              missing.file = pasted-s3cret, unset.variable = pasted-s3cret, "a b".token = spaced-s3cret
            }
            node.https { cert = "one/cert.pem", key = "other/key.pem" }
            node.sandboxes { big { image = x, limits.memroy = 1GiB }, default.image = x }
            node.interpreters { ruby.warm-notebooks = 1, python.sandbox.inmate = here }
            """;

        var serve = await TestProcess
            .StartCli(
                ["serve", "--config", folder.Write("node.conf", settings)],
                new() { ["HOOSEGOW_TOKEN"] = "main-s3cret" }
            )
            .FinishAsync();

        string[] problems =
        [
            "node.tokens.twin: it is the same token as node.tokens.first",
            "node.tokens.main: it is the same token as HOOSEGOW_TOKEN",
            "node.tokens.bare: must be a section",
            "node.tokens.empty: it needs exactly one of token, file and variable",
            "node.tokens.blank: the token is empty",
            "node.tokens.lines: a token is one word",
            "node.tokens.quoted: the token has quotes around it",
            "node.tokens.missing: its file cannot be read: it does not exist",
            "node.tokens.unset: its variable is not set",
            "node.tokens.a b: a name is a letter or a digit",
            "other/key.pem must hold the key of the first certificate",
            "node.sandboxes.big: limits.memroy: unknown key",
            "node.sandboxes.default: that is the name of another sandbox",
            "node.interpreters.ruby: the languages are python and csharp",
            "an interpreter is its own inmate",
        ];
        Assert.Equal(2, serve.ExitCode);
        Assert.All(problems, problem =>
            Assert.True(serve.Stderr.Contains(problem, StringComparison.Ordinal), $"{problem} in {serve}")
        );
        Assert.DoesNotContain("s3cret", serve.ToString());
    }
}
