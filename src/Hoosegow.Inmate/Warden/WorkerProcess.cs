using System.Collections;
using System.ComponentModel;

namespace Hoosegow.Inmate;

/// <summary>A second copy of this program, with every descriptor that it has leading to the warden.</summary>
internal sealed unsafe class WorkerProcess : IDisposable
{
    private static readonly string?[] Arguments = [.. File.ReadAllText("/proc/self/cmdline").Split('\0')[..^1], null];

    private readonly long _oomKillsBefore = CountOomKills();
    private int _pid;
    private int _calls;
    private int? _exitCode;

    public int Stdout { get; private init; }

    public int Stderr { get; private init; }

    public int Messages { get; private init; }

    public bool WasKilledForMemory => _exitCode == 128 + Libc.SigKill && CountOomKills() > _oomKillsBefore;

    public static WorkerProcess Start()
    {
        const int Unix = 1,
            Stream = 1,
            SetFlags = 4;
        var fds = stackalloc int[8];
        Libc.Check(Libc.pipe2(fds, Libc.CloseOnExec), "pipe");
        Libc.Check(Libc.pipe2(fds + 2, Libc.CloseOnExec), "pipe");
        Libc.Check(Libc.pipe2(fds + 4, Libc.CloseOnExec), "pipe");
        Libc.Check(Libc.socketpair(Unix, Stream | Libc.CloseOnExec, 0, fds + 6), "socketpair");
        var worker = new WorkerProcess
        {
            Stdout = fds[0],
            Stderr = fds[2],
            _calls = fds[5],
            Messages = fds[6],
        };
        Libc.Check(Libc.fcntl(worker.Stdout, SetFlags, Libc.NonBlocking), "fcntl");
        Libc.Check(Libc.fcntl(worker.Stderr, SetFlags, Libc.NonBlocking), "fcntl");

        ReadOnlySpan<(int Fd, int Target)> theirs =
        [
            (fds[1], 1),
            (fds[3], 2),
            (fds[4], Channel.CallsFd),
            (fds[7], Channel.MessagesFd),
        ];
        var actions = stackalloc byte[256];
        var error =
            Libc.posix_spawn_file_actions_init(actions)
            | Libc.posix_spawn_file_actions_addopen(actions, 0, "/dev/null", 0, 0);
        foreach (var (fd, target) in theirs)
        {
            error |= Libc.posix_spawn_file_actions_adddup2(actions, fd, target);
        }

        error =
            error != 0
                ? error
                : Libc.posix_spawn(
                    out worker._pid,
                    Environment.ProcessPath!,
                    actions,
                    0,
                    Arguments,
                    WorkerEnvironment()
                );
        _ = Libc.posix_spawn_file_actions_destroy(actions);
        foreach (var (fd, _) in theirs)
        {
            _ = Libc.close(fd);
        }

        return error == 0 ? worker : throw new Win32Exception(error);
    }

    public void Send(ReadOnlySpan<byte> callBytes) => Libc.Write(_calls, callBytes);

    public void EndCalls()
    {
        _ = Libc.close(_calls);
        _calls = -1;
    }

    /// <summary>Collects every ended child, since orphans come to the first process. Returns the worker's exit code, if any.</summary>
    public int? Reap()
    {
        const int NoHang = 1;
        for (int pid; (pid = Libc.waitpid(-1, out var status, NoHang)) > 0; )
        {
            if (pid == _pid)
            {
                _exitCode = (status & 0x7f) == 0 ? (status >> 8) & 0xff : 128 + (status & 0x7f);
            }
        }

        return _exitCode;
    }

    public void Kill()
    {
        Libc.kill(-_pid, Libc.SigKill);
        if (_exitCode is null)
        {
            Libc.kill(_pid, Libc.SigKill);
        }
    }

    public void Dispose()
    {
        Kill();
        EndCalls();
        _ = Libc.close(Stdout) | Libc.close(Stderr) | Libc.close(Messages);
    }

    private static string?[] WorkerEnvironment()
    {
        var variables = new List<string?> { Channel.WorkerVariable + "=1" };
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            variables.Add($"{variable.Key}={variable.Value}");
        }

        return [.. variables, null];
    }

    /// <summary>The kernel's own count, under cgroup v2 or v1. Engines report such a kill late or not at all.</summary>
    private static long CountOomKills()
    {
        const string Key = "oom_kill ";
        foreach (
            var path in (ReadOnlySpan<string>)
                ["/sys/fs/cgroup/memory.events", "/sys/fs/cgroup/memory/memory.oom_control"]
        )
        {
            foreach (var line in Environment.ProcessId == 1 && File.Exists(path) ? File.ReadAllLines(path) : [])
            {
                if (
                    line.StartsWith(Key, StringComparison.Ordinal)
                    && long.TryParse(line.AsSpan(Key.Length), out var count)
                )
                {
                    return count;
                }
            }
        }

        return 0;
    }
}
