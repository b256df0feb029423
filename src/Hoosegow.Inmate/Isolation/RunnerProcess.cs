using System.Globalization;
using System.Text;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Isolation;

/// <summary>
/// A process that outlives calls: the warden, or a fork server. Any process of the same user can change its limits and
/// its scheduling, and a later call would inherit them or could read them.
/// </summary>
internal sealed class RunnerProcess
{
    private readonly int _pid;
    private readonly OpenFolder _threads;
    private readonly KernelFile? _autogroup;
    private readonly string _processSettings;
    private readonly Dictionary<int, string> _threadSettings;

    /// <param name="pid">The process.</param>
    /// <param name="fd">One of its descriptors.</param>
    /// <exception cref="RefusalException">It is open to calls.</exception>
    public RunnerProcess(int pid, int fd)
    {
        RequireClosedToCalls(pid, fd);
        _pid = pid;
        _threads = new OpenFolder($"/proc/{pid}/task");
        _autogroup = OpenAutogroup(pid);
        _processSettings = ProcessSettings();
        _threadSettings = ThreadSettings();
    }

    /// <exception cref="RefusalException">A call could open this descriptor of the process, or its memory.</exception>
    public static void RequireClosedToCalls(int pid, int fd)
    {
        const int PathOnly = 0x200000;
        RequireClosedToChildren($"/proc/{pid}/fd/{fd}", PathOnly);
        RequireClosedToChildren($"/proc/{pid}/mem", Libc.ReadOnly);
    }

    public bool HasSameSettings()
    {
        // A runtime starts threads as it needs them, and those begin like the main one.
        var ofMainThread = _threadSettings[_pid];
        foreach (var (thread, settings) in ThreadSettings())
        {
            if (settings != _threadSettings.GetValueOrDefault(thread, ofMainThread))
            {
                return false;
            }
        }

        return ProcessSettings() == _processSettings;
    }

    /// <summary>
    /// Through the runner's descriptors a call could forge "ready" and read the next call. gVisor leaves them open.
    /// </summary>
    private static void RequireClosedToChildren(string path, int flags)
    {
        // A child opens the path, and then fails to run a program that cannot exist. The error tells how far it came.
        using var child = new Spawner();
        child.AddOpen(path, flags, Descriptors.Stdin);
        var error = child.TryStart("/dev/null/none", ["none"], environment: [], out _);
        if (error is Errno.AccessDenied or Errno.NotPermitted or Errno.NoSuchFile)
        {
            return;
        }

        if (error != Errno.NotAFolder)
        {
            throw RefusalException.CannotCheck(Errno.Failure($"posix_spawn with {path}", error));
        }

        throw new RefusalException(
            $"this kernel lets a call open the runner's descriptors or memory ({path}), as gVisor does"
        );
    }

    /// <summary>Every process of a session can set a priority for all of it, and only through this file.</summary>
    private static KernelFile? OpenAutogroup(int pid)
    {
        var file = KernelFile.TryOpen($"/proc/{pid}/autogroup");
        return file is not null || Errno.Last == Errno.NoSuchFile ? file : throw Errno.Failure("autogroup", Errno.Last);
    }

    private string ProcessSettings() =>
        Kernel.LimitsOf(_pid) + (_autogroup is null ? "" : Encoding.ASCII.GetString(_autogroup.Read()));

    private Dictionary<int, string> ThreadSettings()
    {
        var settings = new Dictionary<int, string>();
        foreach (var name in _threads.Names())
        {
            var thread = int.Parse(name, CultureInfo.InvariantCulture);
            try
            {
                settings[thread] = Kernel.SchedulingOf(thread);
            }
            catch (IOException) when (!Directory.Exists($"/proc/{_pid}/task/{name}"))
            {
                // The thread has just ended.
            }
        }

        return settings;
    }
}
