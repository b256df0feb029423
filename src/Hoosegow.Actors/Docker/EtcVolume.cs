using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// Files for containers' /etc, kept on the engine in a volume that is named for their content. A volume is the one
/// place where a client can put a file on the engine's machine, wherever that is.
/// </summary>
internal sealed class EtcVolume(FileSet files, string name, string folder)
{
    private const string WhileFilling = "/hoosegow-etc";

    /// <summary>It may still be empty. The engine says so when a container is created with its files.</summary>
    public static async Task<EtcVolume> OpenAsync(DockerApi api, FileSet files)
    {
        var request = new VolumesCreateParameters { Name = $"hoosegow-etc-{files.Hash()}" };
        var volume = await api.SendAsync("create a volume", (client, token) =>
            client.Volumes.CreateAsync(request, token)
        );
        return new EtcVolume(files, request.Name, volume.Mountpoint);
    }

    public bool IsNamedIn(RefusalException refusal) => refusal.Message.Contains(name, StringComparison.Ordinal);

    public void MountIn(HostConfig host)
    {
        foreach (var file in files.Names)
        {
            host.Mounts.Add(
                new Mount
                {
                    Type = "bind",
                    Source = $"{folder}/{file}",
                    Target = $"/etc/{file}",
                    ReadOnly = true,
                }
            );
        }
    }

    /// <summary>Writes the files, unless another sandbox just has. A volume that was pruned is made again.</summary>
    public async Task FillAsync(Func<Mount[], Task<UnstartedContainer>> create)
    {
        var whole = new Mount
        {
            Type = "volume",
            Source = name,
            Target = WhileFilling,
            VolumeOptions = new VolumeOptions { NoCopy = true },
        };
        await using var container = await create([whole]);
        if (await container.ReadAsync($"{WhileFilling}/{files.Names.Last()}") is null)
        {
            await container.WriteAsync(WhileFilling, files);
        }
    }
}
