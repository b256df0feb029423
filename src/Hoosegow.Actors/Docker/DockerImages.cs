using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Docker;

/// <summary>The engine's images. A failed build or pull still answers 200, so the error is looked for in the stream.</summary>
internal sealed class DockerImages(
    DockerApi api,
    ImageOptions options,
    Progress progress,
    CancellationToken cancellation
) : IImageStore
{
    private const int LinesInError = 8;

    public async Task<InmateImage?> FindAsync(string name)
    {
        try
        {
            var image = await api.SendAsync(
                "inspect an image",
                (client, token) => client.Images.InspectImageAsync(name, token),
                cancellation: cancellation
            );
            return new InmateImage(
                name,
                image.ID,
                image.Config?.Labels?.ContainsKey(IImageStore.ProtocolLabel) == true,
                [.. image.Config?.Volumes?.Keys ?? []]
            );
        }
        catch (RefusalException e) when (e.IsNotFound)
        {
            return null;
        }
    }

    public Task PullAsync(string name)
    {
        // Without a tag, the engine would pull every tag of the repository.
        var request = new ImagesCreateParameters
        {
            FromImage = name,
            Tag = name.Split('/')[^1].AsSpan().ContainsAny(':', '@') ? null : "latest",
        };
        var credentials = Credentials().FirstOrDefault(registry => HostOf(registry.ServerAddress) == RegistryOf(name))
            ?? new AuthConfig();
        return FollowAsync($"pull {name}", (client, messages, token) =>
            client.Images.CreateImageAsync(request, credentials, messages, token)
        );
    }

    public Task BuildAsync(string name, Stream context)
    {
        var request = new ImageBuildParameters
        {
            Tags = [name],
            Remove = true,
            ForceRemove = true,
        };
        return FollowAsync($"build {name}", (client, messages, token) =>
            client.Images.BuildImageFromDockerfileAsync(request, context, Credentials(), null, messages, token)
        );
    }

    private static string RegistryOf(string image) =>
        HostOf(
            image.Split('/') is [var first, _, ..] && (first.AsSpan().ContainsAny('.', ':') || first == "localhost")
                ? first
                : "docker.io"
        );

    private static string HostOf(string server) =>
        server.Split("://")[^1].Split('/')[0].ToLowerInvariant() is var host && host == "index.docker.io"
            ? "docker.io"
            : host;

    private IEnumerable<AuthConfig> Credentials() =>
        options.Registries.Select(registry => new AuthConfig
        {
            ServerAddress = HostOf(registry.Server) == "docker.io" ? "https://index.docker.io/v1/" : registry.Server,
            Username = registry.Username,
            Password = registry.Password,
        });

    private async Task FollowAsync(
        string action,
        Func<global::Docker.DotNet.DockerClient, IProgress<JSONMessage>, CancellationToken, Task> request
    )
    {
        string? error = null;
        var recent = new Queue<string>();
        var layers = new Dictionary<string, string>();
        var messages = new Relay<JSONMessage>(message =>
        {
            error ??= message.Error?.Message ?? message.ErrorMessage;

            // A layer reports many times a second. Only a change of its state is worth a line.
            var text = message.Stream
                ?? (
                    message.Status is null || layers.GetValueOrDefault(message.ID ?? "") == message.Status
                        ? ""
                        : $"{message.ID} {message.Status}"
                );
            layers[message.ID ?? ""] = message.Status ?? "";
            foreach (var line in ChildProcess.Lines(text))
            {
                progress(line);
                recent.Enqueue(line);
                _ = recent.Count > LinesInError && recent.TryDequeue(out _);
            }
        });
        await api.SendAsync(
            action,
            (client, token) => request(client, messages, token),
            options.BuildTimeout,
            cancellation
        );
        if (error is not null)
        {
            throw new RefusalException(
                default,
                $"The engine could not {action}: {error.TrimEnd().TrimEnd('.')}.{(recent.Count > 0 ? $" Last lines: {string.Join(" | ", recent)}" : "")}"
            );
        }
    }
}
