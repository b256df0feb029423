using Akka.Actor;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// A session's use of one container. It does the I/O, whose results come back to the session as messages, and delivers
/// what it decodes to the requester. The session decides what happens next.
/// </summary>
internal sealed class Attempt
{
    private readonly ContainerLent _lent;
    private readonly Requester _requester;
    private readonly CallLimits _limits;
    private readonly CallHistory _history;
    private readonly IActorRef _session;
    private readonly Exchange _exchange;
    private readonly CommandFeed? _feed;
    private Output _output = Output.Paused;

    public Attempt(ContainerLent lent, Requester requester, CallLimits limits, CallHistory history, IActorRef session)
    {
        _lent = lent;
        _requester = requester;
        _limits = limits;
        _history = history;
        _session = session;
        _exchange = CallInput.Choose(requester.Call, lent);
        if (requester.Call is CommandCall command && _exchange == Exchange.Extended)
        {
            _feed = new CommandFeed(lent, command, limits);
        }

        Host = new HostDesk(lent, requester, limits.Sandbox, session);
        Decoder = new CallDecoder(requester.Call, limits, _exchange, Announce, emit: Deliver, ask: Host.Take)
        {
            HasTerms = lent.TakesTerms,
        };
    }

    private enum Output
    {
        Paused,
        Reading,
        Ended,
    }

    public CallDecoder Decoder { get; }

    public HostDesk Host { get; }

    /// <summary>Null unless the call asked for its usage, and the engine told.</summary>
    public ResourceUsage? UsageBefore { get; init; }

    public bool HasOutputEnded => _output == Output.Ended;

    /// <summary>Only an extended runner's silence proves it.</summary>
    public bool NeverReachedInmate => _exchange == Exchange.Extended && !Decoder.IsAccepted;

    private IContainer Container => _lent.Container;

    /// <summary>Sends the call, and takes over the reading from the container's actor.</summary>
    public void Begin()
    {
        _history.OnSent();
        Send();
        if (Decoder.IsAccepted)
        {
            Announce();
        }

        foreach (var chunk in _lent.Unread)
        {
            Decoder.Read(chunk);
        }

        if (_lent.PendingRead is { } read)
        {
            Await(read);
        }
    }

    private void Send()
    {
        if (_requester.Call is Call call)
        {
            Host.WriteAfter(CallInput.SendCallAsync(_lent, call, _exchange, _limits));
        }
        else if (_feed is not null)
        {
            _feed.SendCommand();
        }
        else
        {
            CancelIfFails(CallInput.SendInputAsync(Container, (CommandCall)_requester.Call));
        }
    }

    private void CancelIfFails(Task sending)
    {
        if (!sending.IsCompletedSuccessfully)
        {
            sending.ContinueWith(
                failed => _session.Tell(new CancelSession(CallInput.Failed(failed.Exception!))),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnFaulted,
                TaskScheduler.Default
            );
        }
    }

    private void Announce()
    {
        Deliver(new CallStarted(_requester.Call.Id, Container.Id, _history.CountAttempt()));
        if (_feed is not null)
        {
            CancelIfFails(_feed.SendInputAsync());
        }
    }

    /// <summary>Cancels host functions and the reading of input. No further write is begun.</summary>
    public void EndInput()
    {
        Host.End();
        _feed?.End();
    }

    /// <summary>
    /// For after <see cref="EndInput"/>: the next call must not be written into the middle of an answer or a frame. If
    /// one is half written, the session gets <see cref="HostDesk.Written"/>.
    /// </summary>
    public bool HasFinishedWriting()
    {
        var mayServeAnother = _lent.Spec.Isolation != Isolation.Container;
        if (mayServeAnother && _feed?.LastWrite is { IsCompleted: false } write)
        {
            write.PipeTo(_session, success: () => new HostDesk.Written(_lent.Round));
            return false;
        }

        return !Host.IsWriting;
    }

    private void Deliver(CallEvent happened) => _requester.Deliver(happened, _session);

    /// <summary>Asks for <see cref="Received"/>, unless one is on its way or the output has ended.</summary>
    public void Read()
    {
        if (_output == Output.Paused)
        {
            Await(Container.ReadAsync());
        }
    }

    private void Await(Task<Chunk> read)
    {
        _output = Output.Reading;
        read.PipeTo(_session, success: chunk => new Received(_lent.Round, chunk));
    }

    public void Take(Chunk chunk)
    {
        if (chunk.IsEnd)
        {
            _output = Output.Ended;
            return;
        }

        _output = Output.Paused;
        Decoder.Read(chunk);
    }

    /// <summary>For a call that has its answer. Null if the container can serve no other.</summary>
    public Reuse? Release()
    {
        if (Decoder.Answer is { Status: not (CallStatus.Unavailable or CallStatus.OutOfMemory) })
        {
            _lent.Bundles.Confirm();
        }

        // Only process isolation can clear a method away without ending its container.
        var wasCutOff = _feed is null && Decoder.Answer?.Status == CallStatus.TimedOut;
        var isSpent = wasCutOff && _lent.Spec.Isolation != Isolation.Process;

        // A read that is still under way would take the next call's output.
        if (isSpent || _output == Output.Reading)
        {
            return null;
        }

        var ranOutOfMemory = Decoder.Answer?.Status == CallStatus.OutOfMemory;
        return new Reuse(Decoder.Leftover, Decoder.IsTainted, ranOutOfMemory);
    }

    /// <summary>Asks for <see cref="Exited"/>, or <see cref="NoExitCode"/> if the engine fails.</summary>
    public void AwaitExit() =>
        Container
            .WaitForExitAsync()
            .PipeTo(
                _session,
                success: exit => new Exited(_lent.Round, WithoutStaleCause(exit)),
                failure: error => new NoExitCode(_lent.Round, EngineException.Describe(error))
            );

    /// <summary>What the engine says of memory may be about an earlier call.</summary>
    private ContainerExit WithoutStaleCause(ContainerExit exit) =>
        _lent.HasRunOutOfMemory && exit.OutOfMemory == true ? exit with { OutOfMemory = null } : exit;

    /// <summary>Asks for <see cref="Measured"/>.</summary>
    public static void Measure(ContainerLent lent, IActorRef session) =>
        lent.Container.MeasureAsync().PipeTo(session, success: usage => new Measured(lent.Round, usage));

    public void Measure() => Measure(_lent, _session);

    /// <summary>The engine's CPU time. Its peak is the container's, so a warden's is better.</summary>
    public ResourceUsage? UsageUpTo(ResourceUsage? after, ResourceUsage? fromWarden)
    {
        if (after is null || UsageBefore is null)
        {
            return fromWarden;
        }

        return new ResourceUsage(after.CpuTime - UsageBefore.CpuTime, fromWarden?.PeakMemory ?? after.PeakMemory);
    }

    /// <summary>Only an extended runner that has kept to the protocol can be asked.</summary>
    public bool TryAskToExit()
    {
        if (_exchange != Exchange.Extended || Decoder.Breach is not null)
        {
            return false;
        }

        Container.CloseInput();
        return true;
    }

    public void Kill() => _ = Container.KillAsync();

    public sealed record Received(int Round, Chunk Chunk) : IRoundMessage;

    public sealed record Exited(int Round, ContainerExit Exit) : IRoundMessage;

    public sealed record NoExitCode(int Round, string Problem) : IRoundMessage;

    public sealed record Measured(int Round, ResourceUsage? Usage) : IRoundMessage;
}
