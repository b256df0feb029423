using System.Collections;
using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden;

/// <summary>A second copy of this program, with every descriptor that it has leading to the warden.</summary>
internal sealed unsafe class WorkerProcess : IDisposable
{
    // As in a shell, a process that a signal ended has this exit code plus the signal's number.
    private const int KilledBySignal = 128;

    private static readonly string[] Arguments = File.ReadAllText("/proc/self/cmdline").Split('\0')[..^1];
    private static readonly string[] Variables = WorkerEnvironment();

    private readonly long _oomKillsBefore = OomKills.Count();
    private readonly int _pid;
    private int _calls;

    public WorkerProcess()
    {
        var stdout = Pipe();
        var stderr = Pipe();
        var calls = Pipe();
        var answers = Pipe();
        var messages = SocketPair();
        Stdout = stdout.Reader;
        Stderr = stderr.Reader;
        Messages = messages.Reader;
        Answers = answers.Writer;
        _calls = calls.Writer;
        Descriptors.MakeNonBlocking(Stdout);
        Descriptors.MakeNonBlocking(Stderr);

        using var spawner = new Spawner();
        spawner.AddOpen("/dev/null", Libc.ReadOnly, Descriptors.Stdin);
        spawner.AddCopy(stdout.Writer, Descriptors.Stdout);
        spawner.AddCopy(stderr.Writer, Descriptors.Stderr);
        spawner.AddCopy(calls.Reader, Channel.CallsFd);
        spawner.AddCopy(messages.Writer, Channel.MessagesFd);
        spawner.AddCopy(answers.Reader, Channel.AnswersFd);
        _pid = spawner.Start(Environment.ProcessPath!, Arguments, Variables);

        Descriptors.Close(stdout.Writer);
        Descriptors.Close(stderr.Writer);
        Descriptors.Close(calls.Reader);
        Descriptors.Close(messages.Writer);
        Descriptors.Close(answers.Reader);
    }

    public int Stdout { get; }

    public int Stderr { get; }

    public int Messages { get; }

    public int Answers { get; }

    /// <summary>Null until <see cref="Reap"/> has found that the worker ended.</summary>
    public int? ExitCode { get; private set; }

    public bool WasKilledForMemory => ExitCode == KilledBySignal + Libc.SigKill && OomKills.Count() > _oomKillsBefore;

    public void Send(ReadOnlySpan<byte> callBytes) => Descriptors.Write(_calls, callBytes);

    /// <summary>The worker waits for this, so that what it prints next cannot overtake the yield.</summary>
    public void AcknowledgeYield() => Descriptors.Write(Messages, "."u8);

    public void EndCalls()
    {
        Descriptors.Close(_calls);
        _calls = Descriptors.None;
    }

    /// <summary>Collects every ended child, since orphans come to the first process.</summary>
    public void Reap()
    {
        const int NoHang = 1;
        int pid;
        while ((pid = Libc.waitpid(Libc.AnyChild, out var status, NoHang)) > 0)
        {
            if (pid == _pid)
            {
                ExitCode = ExitCodeOf(status);
            }
        }
    }

    public void Kill()
    {
        var itsGroup = -_pid;
        Libc.kill(itsGroup, Libc.SigKill);
        if (ExitCode is null)
        {
            Libc.kill(_pid, Libc.SigKill);
        }
    }

    public void Dispose()
    {
        Kill();
        EndCalls();
        Descriptors.Close(Stdout);
        Descriptors.Close(Stderr);
        Descriptors.Close(Messages);
        Descriptors.Close(Answers);
    }

    private static Ends Pipe()
    {
        var fds = stackalloc int[2];
        Errno.Check(Libc.pipe2(fds, Libc.CloseOnExec), "pipe");
        return new Ends(fds[0], fds[1]);
    }

    /// <summary>Like a pipe, but acknowledgements can travel the other way.</summary>
    private static Ends SocketPair()
    {
        const int Unix = 1;
        const int Stream = 1;
        var fds = stackalloc int[2];
        Errno.Check(Libc.socketpair(Unix, Stream | Libc.CloseOnExec, protocol: 0, fds), "socketpair");
        return new Ends(fds[0], fds[1]);
    }

    private static string[] WorkerEnvironment()
    {
        var variables = new List<string> { Channel.WorkerVariable + "=1" };
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            variables.Add($"{variable.Key}={variable.Value}");
        }

        return [.. variables];
    }

    private static int ExitCodeOf(int waitStatus)
    {
        var signal = waitStatus & 0x7f;
        var code = (waitStatus >> 8) & 0xff;
        return signal == 0 ? code : KilledBySignal + signal;
    }

    private readonly record struct Ends(int Reader, int Writer);
}
