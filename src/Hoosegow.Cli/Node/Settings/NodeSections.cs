using Hoosegow.Actors.Interpreter;

namespace Hoosegow.Cli.Node;

/// <summary>Turns the parts of the <c>node</c> section that are more than values into tokens and sandboxes.</summary>
internal sealed class NodeSections(NodeSettings settings)
{
    private readonly NamedSections _tokens = new("node.tokens");
    private readonly NamedSections _sandboxes = new("node.sandboxes");
    private readonly NamedSections _interpreters = new("node.interpreters");

    /// <summary>For after each source of settings has been bound.</summary>
    /// <param name="folder">Where that source's relative paths start. Null for the working directory.</param>
    public void Collect(string? folder)
    {
        _tokens.Collect(settings.Http.Tokens, folder, settings.Problems);
        _sandboxes.Collect(settings.Http.Sandboxes, folder, settings.Problems);
        _interpreters.Collect(settings.Http.Interpreters, folder, settings.Problems);
    }

    /// <summary>For after all other sections, with the interpreters and the packages that flags add.</summary>
    public void Finish(string[] languages, Func<CodeLanguage, string[]> packagesFor)
    {
        Array.ForEach(languages, _interpreters.Add);
        settings.Sandboxes = [.. new SandboxPlan(settings, _sandboxes, _interpreters).Make(packagesFor)];
        settings.Tokens = TokenSettings.ReadAll(_tokens, settings.Problems);
        settings.Certificate = LoadCertificate(settings.Http.Https);
    }

    private ServerCertificate? LoadCertificate(HttpsOptions https)
    {
        if (https.Cert is null)
        {
            settings.Problems.Require(https.Key is null, "node.https.cert", "a key needs its certificate.");
            return null;
        }

        try
        {
            return new ServerCertificate(https.Cert, https.Key ?? https.Cert);
        }
        catch (IOException e)
        {
            settings.Problems.Add("node.https", e.Message);
            return null;
        }
    }
}
