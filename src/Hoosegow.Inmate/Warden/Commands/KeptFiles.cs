using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden.Commands;

/// <summary>
/// Contents that the host need not send again. Each is a file without a name, which only the warden's descriptors lead
/// to. A call gets a copy.
/// </summary>
internal sealed unsafe class KeptFiles
{
    // Above those that a worker is given, so that setting those up cannot overwrite one of the warden's pipes.
    private const int LowestFd = 200;

    private static readonly int CreateInMemory = Libc.IsX64 ? 319 : 279;

    private readonly Dictionary<string, int> _fds = [];

    /// <summary>Returns the descriptor to write its content to.</summary>
    public int Add(string key)
    {
        Forget(key);
        if (_fds.Count == CommandMessage.MaxKeptFiles)
        {
            throw new IOException($"the warden keeps at most {CommandMessage.MaxKeptFiles} files");
        }

        return _fds[key] = CreateNameless();
    }

    public void Forget(string key)
    {
        if (_fds.Remove(key, out var fd))
        {
            Descriptors.Close(fd);
        }
    }

    public void CopyTo(int target, string key)
    {
        if (!_fds.TryGetValue(key, out var fd))
        {
            throw new IOException("the warden has not kept its content");
        }

        long offset = 0;
        nint count;
        do
        {
            count = Libc.sendfile(target, fd, &offset, int.MaxValue / 2);
            Errno.Check(count, "write");
        } while (count > 0);
    }

    private static int CreateNameless()
    {
        const int CloseOnExec = 1;
        const int CopyAbove = 1030;
        fixed (byte* label = "kept\0"u8)
        {
            var created = (int)Libc.syscall(CreateInMemory, (nint)label, CloseOnExec);
            Errno.Check(created, "memfd_create");
            try
            {
                // A new process has these descriptors until its program runs, and that could be /proc/self/fd/200.
                Errno.Check(Libc.fchmod(created, mode: 0), "fchmod");
                var fd = Libc.fcntl(created, CopyAbove, LowestFd);
                Errno.Check(fd, "fcntl");
                return fd;
            }
            finally
            {
                Descriptors.Close(created);
            }
        }
    }
}
