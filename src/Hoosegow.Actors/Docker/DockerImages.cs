using System.Text;
using Docker.DotNet;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Docker;

/// <summary>The engine's images: finding, pulling and building them.</summary>
internal sealed class DockerImages(
    DockerApi api,
    EngineFacts engine,
    DockerLogins logins,
    TimeSpan timeout,
    Progress progress,
    CancellationToken cancellation
) : IImageStore
{
    private delegate Task StreamingRequest(DockerClient client, IProgress<JSONMessage> log, CancellationToken token);

    public async Task<InmateImage?> FindAsync(string name)
    {
        try
        {
            var image = await api.SendAsync(
                "inspect an image",
                (client, token) => client.Images.InspectImageAsync(name, token),
                cancellation: cancellation
            );
            var promisesReady = image.Config?.Labels?.ContainsKey(IImageStore.ProtocolLabel) == true;
            return new InmateImage(name, image.ID, promisesReady, [.. image.Config?.Volumes?.Keys ?? []])
            {
                Variables = [.. (image.Config?.Env ?? []).Select(variable => variable.Split('=')[0])],
                Warden = image.Config?.Labels?.FirstOrDefault(label => label.Key == CarriedWarden.Label).Value,
                HasBuildTriggers = image.Config?.OnBuild is { Count: > 0 },
            };
        }
        catch (RefusalException e) when (e.IsNotFound)
        {
            return null;
        }
    }

    public async Task PullAsync(string name)
    {
        // Without a tag, the engine would pull every tag of the repository.
        var hasTagOrDigest = name.Split('/')[^1].AsSpan().ContainsAny(':', '@');
        var request = new ImagesCreateParameters { FromImage = name, Tag = hasTagOrDigest ? null : "latest" };
        var login = await logins.ForImageAsync(name) ?? new AuthConfig();
        await FollowAsync($"pull {name}", (client, log, token) =>
            client.Images.CreateImageAsync(request, login, log, token)
        );
    }

    public async Task BuildAsync(string name, Stream context, Dockerfile? usersOwn)
    {
        // Podman's builder knows BuildKit's additions by itself.
        if (usersOwn?.BuildKitFeature is { } feature && !engine.IsPodman)
        {
            await new BuildKit(api.Endpoint, logins, timeout, progress).BuildAsync(
                name,
                context,
                feature,
                cancellation
            );
            return;
        }

        var request = new ImageBuildParameters
        {
            Tags = [name],
            Remove = true,
            ForceRemove = true,
            BuildArgs = usersOwn?.PlatformArguments(engine.Platform),
        };

        // Our own Dockerfiles start from an image that the engine already has.
        var all = usersOwn is null ? [] : await logins.AllAsync();
        await FollowAsync($"build {name}", (client, log, token) =>
            client.Images.BuildImageFromDockerfileAsync(request, context, [], Header(client, all), log, token)
        );
    }

    /// <summary>The client would write this in plain base64, and the engine reads the kind for URLs.</summary>
    private static Dictionary<string, string> Header(DockerClient client, List<AuthConfig> logins)
    {
        var json = client.JsonSerializer.SerializeObject(logins.ToDictionary(login => login.ServerAddress));
        var base64 = Convert.ToBase64String(Encoding.UTF8.GetBytes(json));
        return new() { ["X-Registry-Config"] = base64.Replace('+', '-').Replace('/', '_') };
    }

    private async Task FollowAsync(string action, StreamingRequest request)
    {
        var log = new BuildLog(progress);
        await api.SendAsync(action, (client, token) => request(client, log, token), timeout, cancellation);
        log.ThrowIfFailed(action);
    }
}
