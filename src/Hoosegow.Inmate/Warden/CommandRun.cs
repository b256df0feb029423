using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Commands;
using Hoosegow.Inmate.Warden.Host;
using Hoosegow.Inmate.Warden.Measuring;
using Hoosegow.Inmate.Warden.Processes;

namespace Hoosegow.Inmate.Warden;

/// <summary>One command, from "accepted" to its result.</summary>
internal sealed class CommandRun(Post post, CommandOrder order)
{
    // Each write costs the engine more than a short command costs. So such a command's output, its result and the next
    // "ready" go in one.
    private readonly TimeSpan _holdsOutputUntil = Clocks.Now + TimeSpan.FromMilliseconds(5);

    private Outbox Host => post.Host;

    private bool IsHoldingOutput => Clocks.Now < _holdsOutputUntil;

    /// <summary>Returns false if the container must end. The result may still be waiting in the outbox.</summary>
    public bool TryRun()
    {
        Host.SendAccepted();
        try
        {
            return order.Problem is null ? TryRunProcess() : throw new StartException(order.Problem);
        }
        catch (StartException failure)
        {
            Host.WriteFailureToStart(failure.ExitCode, failure.Message);
            return true;
        }
    }

    private bool TryRunProcess()
    {
        var gauges = post.Gauges;
        var oomKillsBefore = gauges.Group.OomKills;
        using var pipes = new CommandPipes(post.Inbox, Host, post.Waiter);
        var meter = new Meter(gauges, order.Terms, new MemoryPeak(gauges, worker: null), worker: null);
        var child = pipes.Start(post.Children, order.Invocation);
        meter.Running = child.Pid;

        var limit = Follow(child, pipes, meter);
        var isAbandoned = child.ExitCode is null && limit is null;
        var hasEnded = TryEndProcesses(child);
        pipes.DrainOutput();
        if (isAbandoned || !hasEnded)
        {
            return false;
        }

        var usage = meter.Finish();
        limit ??= meter.IsOverCpuLimit(usage.CpuTime) ? Limit.Cpu : null;
        if (limit is { } passed)
        {
            Host.WriteLimit(passed, usage);
        }
        else if (child.ExitCode != 0 && gauges.Group.OomKills > oomKillsBefore)
        {
            Host.WriteOutOfMemory(usage);
        }
        else
        {
            CommandFolders.SendOutput(Host, order.MaxFileBytes);
            Host.WriteExit(child.ExitCode.GetValueOrDefault(), child.Signal, usage);
        }

        return IsHoldingOutput || Host.TryFlush();
    }

    /// <summary>Until the command ends, or passes a limit, or the host goes away.</summary>
    private Limit? Follow(Child child, CommandPipes pipes, Meter meter)
    {
        while (!post.Inbox.HasEnded && (IsHoldingOutput || Host.TryFlush()))
        {
            var untilFlush = Host.IsEmpty ? int.MaxValue : Clocks.MillisecondsUntil(_holdsOutputUntil);
            pipes.Pump(Math.Min(meter.Patience, untilFlush));
            post.Children.Reap();
            if (child.ExitCode is not null)
            {
                return null;
            }

            if (meter.Look() is { } limit)
            {
                return limit;
            }
        }

        return null;
    }

    /// <summary>In a lease, what a command starts in the background stays if the command ends by itself.</summary>
    private bool TryEndProcesses(Child child)
    {
        if (child.ExitCode is null)
        {
            child.Kill();
            post.Children.AwaitEnd(child);
        }

        return post.Level == Level.Shared || post.Nursery.TryEndAll();
    }
}
