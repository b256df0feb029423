using System.Runtime.InteropServices;

namespace Hoosegow.Actors.Engines;

/// <summary>
/// All that differs between Linux, macOS and Windows as the host. It is a value, so that a test can be any of them.
/// </summary>
/// <param name="System">The host's operating system.</param>
/// <param name="Architecture">The host's, as in a .NET runtime identifier.</param>
/// <param name="Processes">How the host tells whether another on its machine still runs.</param>
internal sealed record HostPlatform(OSPlatform System, string Architecture, IProcessTable Processes)
{
    private const string LinuxSocket = "/var/run/docker.sock";

    public static HostPlatform Current { get; } =
        new(
            CurrentSystem(),
            RuntimeInformation.OSArchitecture.ToString().ToLowerInvariant(),
            ProcFileSystem.Open() ?? (IProcessTable)PortableProcessTable.Open()
        );

    /// <summary>Whether this machine's own programs would run in a container of the engine.</summary>
    public bool SharesProgramsWith(string engineArchitecture) =>
        System == OSPlatform.Linux && Architecture == engineArchitecture;

    /// <summary>Null where files have no modes.</summary>
    public UnixFileMode? ModeOf(string path) =>
        System == OSPlatform.Windows || OperatingSystem.IsWindows() ? null : File.GetUnixFileMode(path);

    /// <summary>Where an engine listens when nothing says otherwise.</summary>
    public string UsualEngineAddress(Func<string, string?> variable)
    {
        if (System == OSPlatform.Windows)
        {
            return "npipe://./pipe/docker_engine";
        }

        // Docker Desktop on macOS and a rootless engine on Linux listen in a folder of the user's.
        var usersOwn =
            System == OSPlatform.OSX
                ? $"{variable("HOME")}/.docker/run/docker.sock"
                : $"{variable("XDG_RUNTIME_DIR")}/docker.sock";
        return "unix://" + (Array.Find([LinuxSocket, usersOwn], File.Exists) ?? LinuxSocket);
    }

    private static OSPlatform CurrentSystem() =>
        Array.Find(
            [OSPlatform.Linux, OSPlatform.Windows, OSPlatform.OSX, OSPlatform.FreeBSD],
            RuntimeInformation.IsOSPlatform
        );
}
