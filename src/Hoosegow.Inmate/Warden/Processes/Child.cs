using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Processes;

/// <summary>A process that the warden has started or asked for. It leads a process group.</summary>
internal sealed class Child(int pid)
{
    // As in a shell, a process that a signal ended has this exit code plus the signal's number.
    private const int KilledBySignal = 128;

    public int Pid => pid;

    /// <summary>Null until it is known to have ended.</summary>
    public int? ExitCode { get; private set; }

    public int? Signal { get; private set; }

    public void OnEnded(int waitStatus)
    {
        var signal = waitStatus & 0x7f;
        Signal = signal == 0 ? null : signal;
        ExitCode = (KilledBySignal + Signal) ?? ((waitStatus >> 8) & 0xff);
    }

    /// <summary>With all that are still in its group.</summary>
    public void Kill()
    {
        Libc.kill(-pid, Libc.SigKill);
        if (ExitCode is null)
        {
            Libc.kill(pid, Libc.SigKill);
        }
    }
}
