using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Host;
using Hoosegow.Inmate.Warden.Processes;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden.Commands;

/// <summary>The pipes of one command, and the bytes that move between them and the host.</summary>
internal sealed class CommandPipes : IDisposable
{
    private readonly Inbox _inbox;
    private readonly Waiter _waiter;
    private readonly OutputPipe _stdout;
    private readonly OutputPipe _stderr;
    private readonly int _childsStdin;
    private int _stdin;

    // Can be read once the command has ended. Kernels before 5.3 have no such thing.
    private int _exit = Descriptors.None;

    public CommandPipes(Inbox inbox, Outbox host, Waiter waiter)
    {
        _inbox = inbox;
        _waiter = waiter;
        _stdout = new OutputPipe("stdout", host);
        _stderr = new OutputPipe("stderr", host);
        (_childsStdin, _stdin) = Ends.OfPipe();
        Descriptors.MakeNonBlocking(_stdin);
    }

    /// <exception cref="StartException">It never ran.</exception>
    public Child Start(Children children, Invocation invocation)
    {
        const int OpenProcess = 434;

        // A short input is then whole and closed before the command looks.
        FeedInput();
        try
        {
            using var spawner = new Spawner();
            spawner.AddCopy(_childsStdin, Descriptors.Stdin);
            spawner.AddCopy(_stdout.ChildsEnd, Descriptors.Stdout);
            spawner.AddCopy(_stderr.ChildsEnd, Descriptors.Stderr);
            if (invocation.Folder is { } folder)
            {
                spawner.AddChangeOfFolder(folder);
            }

            var child = children.StartExpendable(spawner, invocation);
            _exit = (int)Libc.syscall(OpenProcess, child.Pid);
            return child;
        }
        finally
        {
            Descriptors.Close(_childsStdin);
            Descriptors.Close(_stdout.ChildsEnd);
            Descriptors.Close(_stderr.ChildsEnd);
        }
    }

    /// <summary>Waits at most that long, and moves what can be moved.</summary>
    public void Pump(int milliseconds)
    {
        var mayEndUnnoticed = _exit == Descriptors.None && _stdout.Fd == Descriptors.None;
        Span<PollFd> fds =
        [
            new(_stdout.Fd),
            new(_stderr.Fd),
            new(_inbox.WaitingFd),
            PollFd.ToWrite(_inbox.IsInFrames ? _stdin : Descriptors.None),
            new(_exit),
        ];
        _waiter.Wait(fds, mayEndUnnoticed ? Math.Min(1, milliseconds) : milliseconds);
        if (fds[0].IsReadable)
        {
            _stdout.Drain();
        }

        if (fds[1].IsReadable)
        {
            _stderr.Drain();
        }

        if (fds[2].IsReadable)
        {
            _inbox.TryFill();
        }

        FeedInput();
    }

    public void DrainOutput()
    {
        _stdout.Drain();
        _stderr.Drain();
    }

    public void Dispose()
    {
        Descriptors.Close(_stdin);
        Descriptors.Close(_exit);
        _waiter.Abandon(_stdout);
        _waiter.Abandon(_stderr);
    }

    /// <summary>What does not fit the pipe stays in the inbox, which then reads no more.</summary>
    private void FeedInput()
    {
        while (_inbox.IsInFrames)
        {
            var content = _inbox.Content;
            if (content.IsEmpty)
            {
                TakeHeader();
            }
            else if (_inbox.TakeContent(Descriptors.WriteWhatFits(_stdin, content)).Length < content.Length)
            {
                return;
            }
        }
    }

    private void TakeHeader()
    {
        var header = _inbox.TakeHeader();
        var isEnd = !header.IsEmpty && AnswerMessage.SizeIn(header) == 0;
        if (isEnd)
        {
            Descriptors.Close(_stdin);
            _stdin = Descriptors.None;
        }
    }
}
