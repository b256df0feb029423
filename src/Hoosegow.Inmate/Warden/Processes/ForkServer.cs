using System.Runtime.InteropServices;
using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Processes;

/// <summary>
/// A process that has loaded the inmate once, and forks each worker. It also kills what a call leaves, because a signal
/// to every process spares only its sender and the first process. docs/protocol.md has the exchange.
/// </summary>
internal sealed class ForkServer : INursery
{
    private const int SigContinue = 18;
    private const int SigStop = 19;
    private const int MillisecondsBetweenNudges = 20;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Children _children;
    private readonly Child _server;
    private readonly int _socket;
    private Child? _worker;

    public ForkServer(Children children, Invocation inmate)
    {
        var socket = Ends.OfPackets();
        using var spawner = new Spawner();
        spawner.AddOpen("/dev/null", Libc.ReadOnly, Descriptors.Stdin);
        spawner.AddCopy(Descriptors.Stderr, Descriptors.Stdout);
        spawner.AddCopy(socket.Reader, WorkerLink.RequestsFd);
        _children = children;
        _server = children.Start(spawner, inmate.With(WorkerLink.RoleVariable, WorkerLink.ForkServerRole));
        _socket = socket.Writer;
        Descriptors.Close(socket.Reader);
    }

    int? INursery.ForkServer => _server.Pid;

    public bool HasWorkers => true;

    /// <summary>Waits until the inmate has loaded. Returns the server's exit code if it ends instead.</summary>
    public int? AwaitLoad()
    {
        // Its socket need not close when it ends: a process that it forked while loading may hold it.
        while (!Descriptors.IsReadable(_socket, MillisecondsBetweenNudges) && _server.ExitCode is null)
        {
            _children.Reap();
        }

        if (_server.ExitCode is null && TryRead(stackalloc int[1]))
        {
            return null;
        }

        _children.AwaitEnd(_server);
        return _server.ExitCode;
    }

    public Child StartWorker(WorkerEnds ends)
    {
        Packets.Send(_socket, [ends.Stdout, ends.Stderr, ends.Calls, ends.Messages, ends.Answers]);
        Span<int> pid = stackalloc int[1];
        if (!TryAwait(pid, Clocks.Now + Patience, stopsOthers: false) || pid[0] <= Libc.FirstProcess)
        {
            throw new StartException("the fork server gave no worker");
        }

        return _worker = new Child(pid[0]);
    }

    public void Reap()
    {
        _children.Reap();
        if (_worker is null)
        {
            return;
        }

        Span<int> report = stackalloc int[2];
        if (_server.ExitCode is { } code)
        {
            OnWorkerEnded(waitStatus: code << 8);
        }
        else if (Descriptors.IsReadable(_socket) && TryRead(report))
        {
            OnWorkerEnded(waitStatus: report[0]);
        }
        else
        {
            // The kernel shields only a first process from being stopped.
            Libc.kill(_server.Pid, SigContinue);
        }
    }

    public bool TryEndAll()
    {
        var deadline = Clocks.Now + Patience;
        Span<int> report = stackalloc int[2];
        for (var round = 0; Clocks.Now < deadline; round++)
        {
            AskForSweep();
            if (!TryAwait(report, deadline, stopsOthers: true))
            {
                return false;
            }

            OnWorkerEnded(waitStatus: report[0]);
            var isAlone = report[1] == 1;
            if (isAlone)
            {
                return true;
            }

            // What is left are the warden's own children, and they have been killed.
            Thread.Sleep(Math.Min(round, MillisecondsBetweenNudges));
            _children.Reap();
        }

        return false;
    }

    private void AskForSweep()
    {
        if (_worker is null)
        {
            Packets.Send(_socket, fds: []);
        }
        else
        {
            _worker.Kill();
        }
    }

    private void OnWorkerEnded(int waitStatus)
    {
        _worker?.OnEnded(waitStatus);
        _worker = null;
    }

    private bool TryAwait(Span<int> numbers, TimeSpan deadline, bool stopsOthers)
    {
        while (!Descriptors.IsReadable(_socket, MillisecondsBetweenNudges))
        {
            _children.Reap();
            if (_server.ExitCode is not null || Clocks.Now > deadline)
            {
                return false;
            }

            if (stopsOthers)
            {
                // A process that has outlived its call may be stopping the server again and again.
                Libc.kill(Libc.EveryOtherProcess, SigStop);
            }

            Libc.kill(_server.Pid, SigContinue);
        }

        return TryRead(numbers);
    }

    private bool TryRead(Span<int> numbers) =>
        Descriptors.Read(_socket, MemoryMarshal.AsBytes(numbers)) == numbers.Length * sizeof(int);
}
