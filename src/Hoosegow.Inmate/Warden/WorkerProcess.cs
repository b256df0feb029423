using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Host;
using Hoosegow.Inmate.Warden.Measuring;
using Hoosegow.Inmate.Warden.Processes;

namespace Hoosegow.Inmate.Warden;

/// <summary>The process that runs the inmate's code, with every descriptor that it has leading to the warden.</summary>
internal sealed class WorkerProcess : IDisposable
{
    private readonly ControlGroup _group;
    private readonly long _oomKillsBefore;
    private WorkerMemory? _memory;
    private int _calls;

    /// <exception cref="StartException">There is no worker to be had.</exception>
    public WorkerProcess(Post post)
    {
        var calls = Ends.OfPipe();
        var answers = Ends.OfPipe();
        var messages = Ends.OfStream();
        Stdout = new OutputPipe("stdout", post.Host);
        Stderr = new OutputPipe("stderr", post.Host);
        Messages = messages.Reader;
        Answers = answers.Writer;
        _calls = calls.Writer;
        _group = post.Gauges.Group;
        _oomKillsBefore = _group.OomKills;

        var ends = new WorkerEnds(Stdout.ChildsEnd, Stderr.ChildsEnd, calls.Reader, messages.Writer, answers.Reader);
        Process = post.Nursery.StartWorker(ends);
        Descriptors.Close(ends.Stdout);
        Descriptors.Close(ends.Stderr);
        Descriptors.Close(ends.Calls);
        Descriptors.Close(ends.Messages);
        Descriptors.Close(ends.Answers);
    }

    public Child Process { get; }

    public OutputPipe Stdout { get; }

    public OutputPipe Stderr { get; }

    public int Messages { get; }

    public int Answers { get; }

    public WorkerMemory Memory => _memory ??= new WorkerMemory(Process.Pid);

    public bool WasKilledForMemory => Process.Signal == Libc.SigKill && _group.OomKills > _oomKillsBefore;

    public void Send(ReadOnlySpan<byte> callBytes) => Descriptors.Write(_calls, callBytes);

    /// <summary>
    /// The worker waits for this, so that what it prints next cannot overtake the yield. The warden does not wait for
    /// a worker that never reads them, since it could not enforce a limit meanwhile.
    /// </summary>
    public void AcknowledgeYield()
    {
        const int DoNotWait = 0x40;
        _ = Libc.send(Messages, "."u8, count: 1, DoNotWait);
    }

    public void EndCalls()
    {
        Descriptors.Close(_calls);
        _calls = Descriptors.None;
    }

    public void Dispose()
    {
        Process.Kill();
        EndCalls();
        Stdout.Dispose();
        Stderr.Dispose();
        Descriptors.Close(Messages);
        Descriptors.Close(Answers);
        _memory?.Dispose();
    }
}
