using System.Runtime.InteropServices;
using System.Text;

namespace Hoosegow.Inmate;

/// <summary>
/// Everything that one call could leave for the next in process isolation. Processes and files are removed. What
/// cannot be undone is compared with how it was at the start, and any difference or doubt ends the container.
/// </summary>
internal sealed class Residue
{
    private readonly string[] _scratch = WritableMounts();
    private readonly string _baseline;

    private Residue() => _baseline = Fingerprint();

    /// <summary>Null unless this is a container's first process, without root: otherwise it could not keep the promise.</summary>
    public static Residue? TryWatch() => Environment.ProcessId == 1 && Libc.getuid() != 0 ? new Residue() : null;

    public bool TryClear()
    {
        // From the first process of a pid namespace, -1 means every other process in that namespace.
        while (Libc.kill(-1, Libc.SigKill) == 0 && Libc.waitpid(-1, out _, 0) > 0) { }

        try
        {
            if (Libc.kill(-1, 0) == 0 || Marshal.GetLastPInvokeError() != Libc.NoSuchProcess)
            {
                return false;
            }

            Array.ForEach(_scratch, Scratch.Empty);
            return Fingerprint() == _baseline;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static string[] WritableMounts()
    {
        var mounts = new List<string>();
        foreach (var line in File.ReadAllLines("/proc/self/mounts"))
        {
            // /dev is a tmpfs too, but only root can write there.
            if (
                line.Split(' ') is [_, var path, "tmpfs" or "mqueue", var options, ..]
                && options.StartsWith("rw", StringComparison.Ordinal)
                && path != "/dev"
                && !path.StartsWith("/proc/", StringComparison.Ordinal)
                && !path.StartsWith("/sys/", StringComparison.Ordinal)
            )
            {
                mounts.Add(path.Replace("\\040", " ", StringComparison.Ordinal));
            }
        }

        return [.. mounts.FindAll(Directory.Exists)];
    }

    private string Fingerprint()
    {
        var state = new StringBuilder();
        foreach (
            var path in (ReadOnlySpan<string>)
                ["/proc/self/limits", "/proc/sysvipc/shm", "/proc/sysvipc/sem", "/proc/sysvipc/msg"]
        )
        {
            state.Append(File.Exists(path) ? File.ReadAllText(path) : "");
        }

        foreach (var mount in _scratch)
        {
            state.AppendJoin(' ', "", Directory.GetFileSystemEntries(mount).Length, Libc.listxattr(mount, 0, 0));
        }

        // Any process of the same user can change these for us, and the next worker would inherit them.
        Span<byte> cpus = stackalloc byte[128];
        _ = Libc.sched_getaffinity(0, cpus.Length, cpus);
        var ioPriority = Libc.syscall(RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 252 : 31, 1, 0);
        return state
            .AppendJoin(
                ' ',
                "",
                Libc.getpriority(0, 0),
                Libc.sched_getscheduler(0),
                ioPriority,
                Convert.ToHexString(cpus)
            )
            .ToString();
    }
}
