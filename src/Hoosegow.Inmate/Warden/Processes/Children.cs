using System.Runtime.InteropServices;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Processes;

/// <summary>Starts the warden's children, and collects them and the orphans that come to a first process.</summary>
internal sealed class Children
{
    private const int NoHang = 1;

    // Also those that were cloned to end without SIGCHLD.
    private const int OfAnyKind = 0x40000000;

    private readonly List<Child> _running = [];

    // Opened now, because /proc/self belongs to root once the warden has closed itself to calls.
    private readonly KernelFile? _oomScore = KernelFile.TryOpen("/proc/self/oom_score_adj", Libc.ReadWrite);
    private readonly byte[] _ownOomScore;
    private long _largestPeak;

    // As the kernel last said, with none started since.
    private bool _hasNone;

    public Children() => _ownOomScore = _oomScore is null ? [] : _oomScore.Read().ToArray();

    /// <summary>Of all that were collected, with the children that those had waited for.</summary>
    public TimeSpan CpuTime { get; private set; }

    /// <summary>The most memory that any one process had, of those collected since the last time.</summary>
    public long TakeLargestPeak()
    {
        var bytes = _largestPeak;
        _largestPeak = 0;
        return bytes;
    }

    /// <exception cref="StartException">It never ran.</exception>
    public Child Start(Spawner spawner, Invocation invocation)
    {
        var error = spawner.TryStart(invocation.FindProgram(), invocation.Words, invocation.Variables, out var pid);
        if (error != 0)
        {
            throw invocation.Failure(error);
        }

        var child = new Child(pid);
        _running.Add(child);
        _hasNone = false;
        return child;
    }

    /// <summary>At the memory limit the kernel then picks this child, so that the warden lives to report it.</summary>
    public Child StartExpendable(Spawner spawner, Invocation invocation)
    {
        // The child inherits the score, and so has it from its first instruction.
        _oomScore?.Write("1000"u8);
        try
        {
            return Start(spawner, invocation);
        }
        finally
        {
            _oomScore?.Write(_ownOomScore);
        }
    }

    /// <summary>Collects those that have ended.</summary>
    public void Reap()
    {
        while (TryReapOne(NoHang)) { }
    }

    public void AwaitEnd(Child child)
    {
        while (child.ExitCode is null && TryReapOne(options: 0)) { }
    }

    /// <summary>Only for a container's first process. Returns whether it is now alone.</summary>
    public bool TryEndAll()
    {
        // All that a call starts descend from this process. The signal would visit every process of the machine.
        if (_hasNone)
        {
            return true;
        }

        while (Libc.kill(Libc.EveryOtherProcess, Libc.SigKill) == 0)
        {
            if (!TryReapOne(options: 0))
            {
                return false;
            }

            Reap();
        }

        return Errno.Last == Errno.NoSuchProcess;
    }

    private unsafe bool TryReapOne(int options)
    {
        const int Stopped = 0x7f;
        Resources used = default;
        var pid = Libc.wait4(Libc.AnyChild, out var status, options | OfAnyKind, &used);
        _hasNone = pid < 0 && Errno.Last == Errno.NoChildren;
        if (pid <= 0)
        {
            return pid < 0 && Errno.Last == Errno.Interrupted;
        }

        // A child can ask to be traced, and then its stops are reported too.
        if ((status & 0xff) != Stopped)
        {
            CpuTime += used.CpuTime;
            _largestPeak = Math.Max(_largestPeak, used.PeakKilobytes * 1024);
            _running.Find(child => child.Pid == pid)?.OnEnded(status);
            _running.RemoveAll(child => child.ExitCode is not null);
        }

        return true;
    }

    /// <summary>The start of <c>struct rusage</c>.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 144)]
    private struct Resources
    {
        public long UserSeconds;
        public long UserMicroseconds;
        public long SystemSeconds;
        public long SystemMicroseconds;
        public long PeakKilobytes;

        public readonly TimeSpan CpuTime =>
            TimeSpan.FromSeconds(UserSeconds + SystemSeconds, microseconds: UserMicroseconds + SystemMicroseconds);
    }
}
