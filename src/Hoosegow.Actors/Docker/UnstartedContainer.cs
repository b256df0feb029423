using System.Formats.Tar;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Docker;

/// <summary>A container that never runs. The engine reads and writes files only through one.</summary>
internal sealed class UnstartedContainer(DockerApi api, DockerContainer container) : IAsyncDisposable
{
    private const int LargestFile = 1 << 20;

    public static CreateContainerParameters Request(string image, Mount[] mounts) =>
        new()
        {
            Image = image,
            Entrypoint = ["/never-started"],
            Labels = new Dictionary<string, string>(),
            NetworkDisabled = true,
            HostConfig = new HostConfig { NetworkMode = "none", Mounts = mounts },
        };

    /// <summary>Null if there is no such file.</summary>
    /// <exception cref="RefusalException">It is not a small regular file.</exception>
    public async Task<string?> ReadAsync(string path)
    {
        try
        {
            return await api.SendAsync($"read {path}", async (client, token) =>
            {
                var request = new GetArchiveFromContainerParameters { Path = path };
                var answer = await client.Containers.GetArchiveFromContainerAsync(container.Id, request, false, token);
                await using var archive = new TarReader(answer.Stream);
                var entry = await archive.GetNextEntryAsync(cancellationToken: token);
                if (entry is not { EntryType: TarEntryType.RegularFile, Length: <= LargestFile })
                {
                    throw new RefusalException($"The image's {path} is not a small regular file.");
                }

                using var text = new StreamReader(entry.DataStream ?? Stream.Null);
                return await text.ReadToEndAsync(token);
            });
        }
        catch (RefusalException e) when (e.IsNotFound)
        {
            return null;
        }
    }

    public async Task WriteAsync(string folder, FileSet files)
    {
        using var archive = new MemoryStream();
        files.WriteTar(archive);
        archive.Position = 0;
        var request = new ContainerPathStatParameters { Path = folder };
        await api.SendAsync("write to a volume", (client, token) =>
            client.Containers.ExtractArchiveToContainerAsync(container.Id, request, archive, token)
        );
    }

    public async ValueTask DisposeAsync() => await container.RemoveAsync();
}
