using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;
using ContainerSpec = Hoosegow.Actors.Engines.ContainerSpec;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// What Docker leaves out of a container's /etc. Without its network set-up it hides the image's hosts file behind an
/// empty one, and it gives no name to a user that the image does not know. Podman does both by itself.
/// </summary>
internal static class EtcFiles
{
    public const string OwnAddress = "127.0.1.1";

    private const string UnknownUser = "inmate";

    /// <summary>Those that the request needs, and does not mount by itself.</summary>
    public static async Task<FileSet> ForAsync(
        CreateContainerParameters request,
        Func<Task<UnstartedContainer>> openImage
    )
    {
        var files = new FileSet(HostPlatform.Current);
        if (request.NetworkDisabled && IsFree("hosts"))
        {
            files.AddText("hosts", Hosts(request.Hostname));
        }

        if (UnusualIdsIn(request.User) is var (user, group) && IsFree("passwd") && IsFree("group"))
        {
            await using var image = await openImage();
            await AddEntryAsync(image, "passwd", user, $"x:{user}:{group}::{ContainerSettings.Scratch}:/bin/sh");
            await AddEntryAsync(image, "group", group, $"x:{group}:");
        }

        return files;

        bool IsFree(string name) => !ContainerSettings.MountedIn(request.HostConfig).Overlaps(["/etc", $"/etc/{name}"]);

        async Task AddEntryAsync(UnstartedContainer image, string name, string id, string fields)
        {
            var lines = (await image.ReadAsync($"/etc/{name}") ?? "").Split(
                '\n',
                StringSplitOptions.RemoveEmptyEntries
            );
            if (!lines.Any(line => line.Split(':').ElementAtOrDefault(2) == id))
            {
                files.AddText(name, string.Join('\n', [.. lines, $"{UnknownUser}:{fields}", ""]));
            }
        }
    }

    private static string Hosts(string? hostName)
    {
        const string Loopback = "127.0.0.1 localhost\n::1 localhost ip6-localhost ip6-loopback\n";
        return string.IsNullOrEmpty(hostName) ? Loopback : $"{Loopback}{OwnAddress} {hostName}\n";
    }

    /// <summary>Null for a user that is given by name, or that nearly every image has.</summary>
    private static (string User, string Group)? UnusualIdsIn(string? userAndGroup)
    {
        var ids = (userAndGroup ?? "").Split(':');
        var areNumbers = ids.All(id => id.Length > 0 && id.All(char.IsAsciiDigit));
        if (!areNumbers || ContainerSpec.UsualNameOf(ids[0]) is not null)
        {
            return null;
        }

        // Without a group, the engine puts an unknown user in root's.
        return (ids[0], ids.ElementAtOrDefault(1) ?? "0");
    }
}
