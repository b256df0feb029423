using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Isolation;

/// <summary>
/// Everything but processes that one call could leave for the next in process isolation. Files are removed. What
/// cannot be undone is compared with how it was at the start, and any difference or doubt ends the container. Where a
/// check cannot be made at all, the level is refused before the first call.
/// </summary>
internal sealed class Residue
{
    private readonly RunnerProcess _warden = new(Libc.FirstProcess, Descriptors.Stdin);
    private readonly RunnerProcess? _forkServer;
    private readonly Scratch _scratch = new();
    private readonly bool _hadSystemVObjects = Kernel.CountSystemVObjects() > 0;

    private Residue(int? forkServer) =>
        _forkServer = forkServer is { } pid ? new RunnerProcess(pid, WorkerLink.RequestsFd) : null;

    /// <summary>Call it from the container's first process.</summary>
    /// <exception cref="RefusalException">Calls could not be kept apart.</exception>
    public static Residue Watch(int? forkServer)
    {
        try
        {
            var residue = new Residue(forkServer);
            if (Kernel.HasPosixQueues() && !residue._scratch.HoldsPosixQueues)
            {
                throw new RefusalException("a call could leave POSIX message queues, and no mqueue mount lists them");
            }

            return residue;
        }
        catch (Exception e) when (Folders.IsFileError(e))
        {
            throw RefusalException.CannotCheck(e);
        }
    }

    /// <summary>For when the call's processes are gone. Returns whether the container is now as good as new.</summary>
    public bool TryClear()
    {
        try
        {
            return HasNoSystemVObjects() && _scratch.TryRestore() && HasSameSettings();
        }
        catch (Exception e) when (Folders.IsFileError(e))
        {
            return false;
        }
    }

    // A count cannot show what a call did to an object that was there before it.
    private bool HasNoSystemVObjects() => !_hadSystemVObjects && Kernel.CountSystemVObjects() == 0;

    private bool HasSameSettings() => _warden.HasSameSettings() && (_forkServer?.HasSameSettings() ?? true);
}
