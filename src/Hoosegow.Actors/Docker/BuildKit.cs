using System.Text;
using System.Text.Json.Nodes;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Docker;

/// <summary>Builds through the docker command, since BuildKit needs a session that only that command holds.</summary>
internal sealed class BuildKit(DockerEndpoint endpoint, DockerLogins logins, TimeSpan timeout, Progress progress)
{
    private const string WayOut = "or build the image elsewhere and name it in the image option.";

    public async Task BuildAsync(string name, Stream context, string feature, CancellationToken cancellation)
    {
        var need = $"The Dockerfile uses {feature}, which needs BuildKit";
        var ownConfig = logins.HasOwn ? await WriteConfigAsync() : null;
        try
        {
            var build = await new Tool("docker", "build", "--progress", "plain", "--tag", name, "-")
            {
                Input = context,
                Variables = Variables(ownConfig?.FullName ?? logins.Config.Folder),
                Timeout = timeout,
                Progress = progress,
                IfMissing = $"{need}, and 'docker' is not on the PATH. Install it with its buildx plug-in, {WayOut}",
            }.TryRunAsync(cancellation);

            // The command tells this failure from others only in words.
            if (build.ExitCode != 0 && build.Lines.Any(line => line.Contains("buildx component is missing")))
            {
                throw new EngineException($"{need}, and 'docker' lacks its buildx plug-in. Install that, {WayOut}");
            }

            build.EnsureSuccess();
        }
        finally
        {
            ownConfig?.Delete(recursive: true);
        }
    }

    /// <summary>Ties the command to the sandbox's engine, whatever context or builder the user has chosen.</summary>
    private Dictionary<string, string?> Variables(string configFolder) =>
        new()
        {
            ["DOCKER_BUILDKIT"] = "1",
            ["DOCKER_CONFIG"] = configFolder,
            ["DOCKER_HOST"] = Host(),
            ["DOCKER_CONTEXT"] = null,
            ["DOCKER_DEFAULT_PLATFORM"] = null,
            ["BUILDX_BUILDER"] = "default",
            ["DOCKER_TLS_VERIFY"] = endpoint.Certificates is null ? null : "1",
            ["DOCKER_CERT_PATH"] = endpoint.Certificates,
        };

    private string Host() =>
        endpoint.Address.Scheme switch
        {
            "unix" => endpoint.ToString(),
            "npipe" => endpoint.ToString().Replace("npipe://", "npipe:////", StringComparison.Ordinal),
            _ => $"tcp://{endpoint.Address.Host}:{endpoint.Address.Port}",
        };

    /// <summary>A folder that only this user can read, with the logins of the options beside Docker's own.</summary>
    private async Task<DirectoryInfo> WriteConfigAsync()
    {
        var auths = new JsonObject();
        foreach (var login in await logins.AllAsync())
        {
            auths[login.ServerAddress] = Entry(login);
        }

        var settings = new JsonObject
        {
            ["auths"] = auths,
            ["cliPluginsExtraDirs"] = new JsonArray(Path.Combine(logins.Config.Folder, "cli-plugins")),
        };
        var folder = Directory.CreateTempSubdirectory("hoosegow-docker-");
        await File.WriteAllTextAsync(Path.Combine(folder.FullName, "config.json"), settings.ToJsonString());
        return folder;
    }

    private static JsonObject Entry(AuthConfig login) =>
        login.IdentityToken is { } token
            ? new JsonObject { ["identitytoken"] = token }
            : new JsonObject
            {
                ["auth"] = Convert.ToBase64String(Encoding.UTF8.GetBytes($"{login.Username}:{login.Password}")),
            };
}
