using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Isolation;

/// <summary>
/// Everything that one call could leave for the next in process isolation. Processes and files are removed. What
/// cannot be undone is compared with how it was at the start, and any difference or doubt ends the container. Where a
/// check cannot be made at all, the level is refused before the first call.
/// </summary>
internal sealed class Residue
{
    private readonly Scratch _scratch = new();
    private readonly string _processSettings = Kernel.ProcessSettings();
    private readonly Dictionary<int, string> _threadSettings = Kernel.ThreadSettings();
    private readonly bool _hadSystemVObjects = Kernel.CountSystemVObjects() > 0;

    private Residue() { }

    /// <summary>Call it from the container's first process.</summary>
    /// <exception cref="RefusalException">Calls could not be kept apart.</exception>
    public static Residue Watch()
    {
        try
        {
            const int PathOnly = 0x200000;
            RequireClosedToChildren("/proc/1/fd/0", PathOnly);
            RequireClosedToChildren("/proc/1/mem", Libc.ReadOnly);
            var residue = new Residue();
            if (Kernel.HasPosixQueues() && !residue._scratch.HoldsPosixQueues)
            {
                throw new RefusalException("a call could leave POSIX message queues, and no mqueue mount lists them");
            }

            return residue;
        }
        catch (Exception e) when (Folders.IsFileError(e))
        {
            throw new RefusalException($"the runner cannot check what a call leaves behind ({e.Message})");
        }
    }

    /// <summary>Returns whether the container is now as good as new.</summary>
    public bool TryClear()
    {
        try
        {
            return TryEndOtherProcesses() && HasNoSystemVObjects() && _scratch.TryRestore() && HasSameSettings();
        }
        catch (Exception e) when (Folders.IsFileError(e))
        {
            return false;
        }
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
            throw Errno.Failure($"posix_spawn with {path}", error);
        }

        throw new RefusalException(
            $"this kernel lets a call open the runner's descriptors or memory ({path}), as gVisor does"
        );
    }

    private static bool TryEndOtherProcesses()
    {
        while (Libc.kill(Libc.EveryOtherProcess, Libc.SigKill) == 0)
        {
            if (Libc.waitpid(Libc.AnyChild, out _, options: 0) <= 0)
            {
                break;
            }
        }

        return Libc.kill(Libc.EveryOtherProcess, Libc.OnlyAsk) < 0 && Errno.Last == Errno.NoSuchProcess;
    }

    // A count cannot show what a call did to an object that was there before it.
    private bool HasNoSystemVObjects() => !_hadSystemVObjects && Kernel.CountSystemVObjects() == 0;

    private bool HasSameSettings()
    {
        // The runtime starts threads as it needs them, and those begin like the main one.
        var ofMainThread = _threadSettings[Libc.FirstProcess];
        foreach (var (thread, settings) in Kernel.ThreadSettings())
        {
            if (settings != _threadSettings.GetValueOrDefault(thread, ofMainThread))
            {
                return false;
            }
        }

        return Kernel.ProcessSettings() == _processSettings;
    }
}
