using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Isolation;

/// <summary>Every place where a call can write files, found once by looking through each writable mount.</summary>
internal sealed class Scratch
{
    private const int Search = 1;
    private const int Write = 2;

    private readonly Dictionary<string, Mount> _mounts = Mount.ReadAll();
    private readonly List<ScratchFolder> _folders = [];
    private bool _canBeRestored = true;

    /// <exception cref="RefusalException">A call could write to a place that is not in memory.</exception>
    public Scratch()
    {
        foreach (var (path, mount) in _mounts)
        {
            if (mount.IsWritable && !mount.IsKernelView && IsReachable(path))
            {
                Survey(path, mount);
            }
        }
    }

    public bool HoldsPosixQueues { get; private set; }

    /// <summary>Deletes what a call made. Returns whether all is as it was at the start.</summary>
    public bool TryRestore() => _canBeRestored && _folders.TrueForAll(folder => folder.TryRestore());

    private static bool IsReachable(string path) =>
        FileStatus.TryRead(path, out _) || Errno.Last is not (Errno.NoSuchFile or Errno.AccessDenied);

    private void Survey(string path, Mount mount)
    {
        var status = FileStatus.Read(path);
        var isFolder = status.Kind == FileKind.Folder;
        var canBeChanged = CanBeChanged(path, status);
        var takesNewFiles = isFolder && Allows(path, Write);
        if ((canBeChanged || takesNewFiles) && !mount.IsInMemory)
        {
            throw new RefusalException($"a call could write to {path}, which is not in memory and so is not wiped");
        }

        if (takesNewFiles)
        {
            _folders.Add(new ScratchFolder(path));
            HoldsPosixQueues |= mount.HoldsPosixQueues;
        }

        if (canBeChanged)
        {
            // Its content, mode or times could carry anything, so the container serves only one call.
            _canBeRestored = false;
        }
        else if (isFolder && Allows(path, Search))
        {
            SurveyEntries(path, mount);
        }
    }

    private void SurveyEntries(string folder, Mount mount)
    {
        foreach (var path in Directory.GetFileSystemEntries(folder))
        {
            if (!_mounts.ContainsKey(path))
            {
                Survey(path, mount);
            }
        }
    }

    /// <summary>Whether a call could store something in this very entry, as opposed to making new ones in it.</summary>
    private static bool CanBeChanged(string path, FileStatus status)
    {
        if (status.Kind == FileKind.Device)
        {
            return false;
        }

        if (status.Owner == Libc.getuid())
        {
            return true;
        }

        if (status.Kind == FileKind.Link || !Allows(path, Write))
        {
            return false;
        }

        return status.Kind == FileKind.Regular
            || ScratchFolder.AttributeNames(path).Contains("user.", StringComparison.Ordinal);
    }

    private static bool Allows(string path, int access)
    {
        if (Libc.access(path, access) == 0)
        {
            return true;
        }

        return Errno.Last is Errno.AccessDenied or Errno.NotPermitted or Errno.ReadOnly
            ? false
            : throw Errno.Failure($"access {path}", Errno.Last);
    }
}
