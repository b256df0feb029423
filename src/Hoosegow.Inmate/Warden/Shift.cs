using Hoosegow.Inmate.Isolation;
using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Commands;
using Hoosegow.Inmate.Warden.Host;
using Hoosegow.Inmate.Warden.Measuring;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden;

/// <summary>Takes the host's orders one at a time, for as long as the container is fit for another.</summary>
/// <param name="post">The container's.</param>
/// <param name="residue">Null unless the level is process.</param>
internal sealed class Shift(Post post, Residue? residue) : IDisposable
{
    private const int MillisecondsBetweenReaps = 1000;

    private readonly KeptFiles _kept = new();
    private readonly string[] _supports = Supports(post);

    // Null while there is no worker. After a command, one is started only when a method needs it.
    private Relay? _relay;
    private bool _lastWasCommand;

    private Inbox Inbox => post.Inbox;

    /// <summary>Returns the container's exit code.</summary>
    public int Run()
    {
        var goesOn = TryGreet(withWorker: post.Nursery.HasWorkers);
        while (goesOn)
        {
            goesOn = TryAwaitOrder() && TryServeOrder();
        }

        post.Host.TryFlush();
        return _relay?.ExitCode ?? 0;
    }

    public void Dispose() => DismissWorker();

    private static string[] Supports(Post post)
    {
        string[] ofWorkers = post.Nursery.HasWorkers ? [Features.NamedArguments, Features.HostFunctions] : [];
        var level = post.Level == Level.Process ? "process" : "shared";
        return ["files", .. ofWorkers, Features.Commands, Features.Limits, level];
    }

    private bool TryGreet(bool withWorker)
    {
        if (withWorker && !TryStartWorker())
        {
            return false;
        }

        post.Host.WriteReady(_supports);
        return true;
    }

    private bool TryStartWorker()
    {
        _relay = new Relay(post);
        _relay.AwaitReady();
        return _relay.ExitCode is null;
    }

    private bool TryAwaitOrder()
    {
        if (_relay is not null)
        {
            _relay.AwaitOrder(_lastWasCommand);
            return _relay.ExitCode is null;
        }

        for (Inbox.DropFrames(); post.Host.TryFlush() && !Inbox.HasEnded; Inbox.DropFrames())
        {
            if (Inbox.IsAtOrder)
            {
                return true;
            }

            AwaitInput();
        }

        return false;
    }

    private void AwaitInput()
    {
        Span<PollFd> stdin = [new(Inbox.WaitingFd)];
        post.Waiter.Wait(stdin, MillisecondsBetweenReaps);
        if (stdin[0].IsReadable)
        {
            Inbox.TryFill();
        }
        else
        {
            post.Children.Reap();
        }
    }

    private bool TryServeOrder()
    {
        var reader = OrderReader.IsMap(Inbox.Pending[0]) ? new OrderReader(Inbox) : null;
        _lastWasCommand = reader?.Key == CommandOrder.Key;
        return _lastWasCommand ? TryServeCommand(reader!) : TryServeMethod(reader?.ReadTerms());
    }

    private bool TryServeMethod(Terms? terms)
    {
        if (!Inbox.TryFill() || (_relay is null && !TryStartWorker()))
        {
            return false;
        }

        _relay!.Serve(terms);
        if (!_relay.IsSpent)
        {
            return _relay.ExitCode is null;
        }

        return TryEndWorker() && TryClear() && TryGreet(withWorker: true);
    }

    private bool TryServeCommand(OrderReader reader)
    {
        // Only in a lease may a command reach a worker, and only there should it share its memory with one.
        if (post.Level != Level.Shared && _relay is not null && !TryEndWorker())
        {
            return false;
        }

        if (!new CommandRun(post, new CommandOrder(reader, _kept)).TryRun())
        {
            return false;
        }

        if (post.Level == Level.Process)
        {
            return TryClear() && TryGreet(withWorker: false);
        }

        CommandFolders.EmptyOutput();
        return true;
    }

    private bool TryEndWorker()
    {
        DismissWorker();
        return post.Nursery.TryEndAll();
    }

    private bool TryClear()
    {
        CommandFolders.RemoveIfEmpty();
        return residue?.TryClear() ?? false;
    }

    private void DismissWorker()
    {
        _relay?.Dispose();
        _relay = null;
    }
}
