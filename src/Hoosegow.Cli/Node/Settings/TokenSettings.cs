using Hoosegow.Actors.Configuration;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Node;

/// <summary>One of <c>node.tokens</c>. No problem with it quotes a value, which may be a token.</summary>
internal sealed class TokenSettings
{
    public string? Token { get; set; }

    [PathOption]
    public string? File { get; set; }

    public string? Variable { get; set; }

    /// <summary>Reads the main token and the named ones.</summary>
    public static Keyring ReadAll(NamedSections sections, Problems problems)
    {
        var keyring = new Keyring();
        if (NodeToken.Read() is { } main)
        {
            keyring.Add(main, Asker.Main);
        }

        foreach (var name in sections.Names)
        {
            var key = sections.KeyOf(name);
            var settings = new TokenSettings();
            sections.Bind(name, settings, problems, key);
            try
            {
                var token = Checked(settings.Read());
                if (keyring.HolderOf(token) is { } other)
                {
                    var twin = other.Tenant is null ? NodeToken.Variable : sections.KeyOf(other.Tenant);
                    throw new FormatException($"it is the same token as {twin}. Give each its own.");
                }

                keyring.Add(token, new Asker(name));
            }
            catch (FormatException e)
            {
                problems.Add(key, e.Message);
            }
        }

        return keyring;
    }

    private static string Checked(string written) =>
        written.Trim() switch
        {
            "" => throw new FormatException("the token is empty."),
            ['"', .., '"'] or ['\'', .., '\''] => throw new FormatException("the token has quotes around it."),
            var token when token.AsSpan().ContainsAnyExceptInRange('!', '~') => throw new FormatException(
                "a token is one word of printable ASCII. This has a space, a second line or another character."
            ),
            var token => token,
        };

    private static string ReadFile(string path)
    {
        try
        {
            return TextFile.Read(path);
        }
        catch (IOException e)
        {
            var why = e is FileNotFoundException or DirectoryNotFoundException ? "it does not exist." : e.Message;
            throw new FormatException($"its file cannot be read: {why}");
        }
    }

    private string Read() =>
        (Token, File, Variable) switch
        {
            ({ } token, null, null) => token,
            (null, { } path, null) => ReadFile(path),
            (null, null, { } variable) => Variables.Read(variable)
                ?? throw new FormatException("its variable is not set, or is empty."),
            _ => throw new FormatException("it needs exactly one of token, file and variable, and that not empty."),
        };
}
