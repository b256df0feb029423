using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// The credentials for registries: those in the options, and for any other registry what <c>docker login</c> left,
/// in its file or with a credential helper. A login that cannot be read gives a notice, so public images still come.
/// </summary>
internal sealed partial class DockerLogins(
    IList<RegistryOptions> configured,
    DockerConfig config,
    Progress progress,
    CancellationToken cancellation
)
{
    private const string Hub = "docker.io";
    private const string HubServer = "https://index.docker.io/v1/";

    // A helper gives this in place of a user's name when its secret is an identity token.
    private const string TokenUser = "<token>";

    public DockerConfig Config => config;

    /// <summary>Whether the options hold any, which the docker command would not know of.</summary>
    public bool HasOwn => configured.Count > 0;

    public Task<AuthConfig?> ForImageAsync(string image) => ForAsync(RegistryOf(image), ReadFile());

    /// <summary>For a build, whose Dockerfile may name any registry.</summary>
    public async Task<List<AuthConfig>> AllAsync()
    {
        var file = ReadFile();
        var servers = configured.Select(registry => registry.Server).Concat(file.Auths.Keys).Concat(file.Helpers.Keys);
        var found = await Task.WhenAll(servers.Select(HostOf).Distinct().Select(host => ForAsync(host, file)));
        return [.. found.OfType<AuthConfig>()];
    }

    private static string RegistryOf(string image)
    {
        var parts = image.Split('/');
        var namesHost = parts.Length > 1 && (parts[0].AsSpan().ContainsAny('.', ':') || parts[0] == "localhost");
        return namesHost ? HostOf(parts[0]) : Hub;
    }

    private static string HostOf(string server)
    {
        var host = server.Split("://")[^1].Split('/')[0].ToLowerInvariant();
        return host == "index.docker.io" ? Hub : host;
    }

    private static string ServerOf(string host) => host == Hub ? HubServer : host;

    private async Task<AuthConfig?> ForAsync(string host, LoginFile file)
    {
        if (configured.FirstOrDefault(registry => HostOf(registry.Server) == host) is { } own)
        {
            return Login(host, own.Username, own.Password);
        }

        // Some old logins are kept under an address with a scheme or a path.
        var server = file.Auths.Keys.Where(key => HostOf(key) == host).MinBy(key => key.Length);
        var helper = file.Helpers.FirstOrDefault(each => HostOf(each.Key) == host).Value ?? file.Store;
        try
        {
            if (!string.IsNullOrEmpty(helper))
            {
                return await AskHelperAsync(helper, host, server ?? ServerOf(host));
            }

            return server is null ? null : Decode(host, file.Auths[server]);
        }
        catch (EngineException e)
        {
            progress($"Going on without Docker's login for {host}. {e.Message}", isNotice: true);
            return null;
        }
    }

    private static AuthConfig? Decode(string host, Entry? entry)
    {
        if (entry?.IdentityToken is { Length: > 0 } token)
        {
            return Login(host, TokenUser, token);
        }

        if (string.IsNullOrEmpty(entry?.Auth))
        {
            return null;
        }

        var bytes = new byte[entry.Auth.Length];
        var isBase64 = Convert.TryFromBase64String(entry.Auth, bytes, out var length);
        return isBase64 && Encoding.UTF8.GetString(bytes, 0, length).Split(':', 2) is [var user, var password]
            ? Login(host, user, password)
            : throw new EngineException("It is not a name and a password in base64. Run 'docker login' again.");
    }

    private async Task<AuthConfig?> AskHelperAsync(string helper, string host, string server)
    {
        if (!HelperName().IsMatch(helper))
        {
            throw new EngineException($"'{helper}' is not the name of a credential helper.");
        }

        var program = $"docker-credential-{helper}";
        var answer = await new Tool(program, "get")
        {
            Input = new MemoryStream(Encoding.UTF8.GetBytes(server)),
            IfMissing = $"Its helper '{program}' is not on the PATH.",
        }.TryRunAsync(cancellation);

        // This sentence is the helpers' protocol.
        if (answer.Stdout.Contains("credentials not found in native keychain"))
        {
            return null;
        }

        try
        {
            var login = JsonNode.Parse(string.Concat(answer.EnsureSuccess().Stdout));
            var secret = (string?)login?["Secret"];
            return string.IsNullOrEmpty(secret) ? null : Login(host, (string?)login?["Username"] ?? "", secret);
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            // Not the parser's message, which can quote the secret.
            throw new EngineException($"'{program}' did not answer with a login.");
        }
    }

    private static AuthConfig Login(string host, string user, string secret) =>
        user == TokenUser
            ? new AuthConfig { ServerAddress = ServerOf(host), IdentityToken = secret }
            : new AuthConfig
            {
                ServerAddress = ServerOf(host),
                Username = user,
                Password = secret,
            };

    private LoginFile ReadFile()
    {
        var none = new LoginFile([], [], Store: null);
        try
        {
            return config.Read("config.json", LoginFile.From) ?? none;
        }
        catch (EngineException)
        {
            progress($"Going on without Docker's logins: config.json in {config.Folder} is broken.", isNotice: true);
            return none;
        }
    }

    [GeneratedRegex(@"\A[\w.-]+\z")]
    private static partial Regex HelperName();

    private sealed record LoginFile(
        Dictionary<string, Entry?> Auths,
        Dictionary<string, string?> Helpers,
        string? Store
    )
    {
        public static LoginFile From(JsonNode root) =>
            new(
                root["auths"].Deserialize<Dictionary<string, Entry?>>(JsonSerializerOptions.Web) ?? [],
                root["credHelpers"].Deserialize<Dictionary<string, string?>>() ?? [],
                (string?)root["credsStore"]
            );
    }

    private sealed record Entry(string? Auth, string? IdentityToken);
}
