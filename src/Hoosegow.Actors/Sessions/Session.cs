using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// One call, from admission to its result. It borrows a container through the supervisor, sends the call, decodes what
/// comes back, holds off reading while the subscriber is behind, and stops the container at the deadline or a breach.
/// Host functions run beside it, and are cancelled as soon as their attempt can no longer use an answer.
/// It ends by telling the supervisor, then the requester. If it fails itself, the requester still gets a result.
/// </summary>
internal sealed class Session(Requester requester, CallLimits limits, TimeSpan engineTimeout)
    : UntypedActor,
        IWithTimers
{
    // A runner whose stdin closes delivers what its worker has written and exits. This is its time to do so.
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(100);

    // A warden ends a call at its time limit, which spares the container. This much later, the host does not wait.
    private static readonly TimeSpan Backstop = TimeSpan.FromMilliseconds(500);

    private readonly SandboxCall _call = requester.Call;
    private readonly CallHistory _history = new(Context.System.Scheduler);
    private Attempt? _latest;

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => requester.Watch(Context);

    /// <summary>No state hears of a container that the session has given up.</summary>
    protected override bool AroundReceive(Receive receive, object message)
    {
        var isStale = message is IRoundMessage news && news.Round != _history.Round;
        return isStale || base.AroundReceive(receive, message);
    }

    protected override void OnReceive(object message) => Waiting(message);

    private void Waiting(object message)
    {
        switch (message)
        {
            case ContainerLent lent when _call.MeasureUsage && !lent.Spec.IsBareWarden:
                Attempt.Measure(lent, Self);
                Become(next => MeasuringBefore(lent, next));
                break;
            case ContainerLent lent:
                Begin(lent, usageBefore: null);
                break;
            case ContainerUnfit unfit:
                var untouched = new Reuse(Leftover: [], IsTainted: false);
                Finish(new Reason.NeverFits(unfit.Problem).ToResult(_call.Id), untouched);
                break;
            case ContainerLost lost:
                Move(lost.Problem);
                break;
            case CancelSession cancel:
                Finish(cancel.Reason);
                break;
            case Terminated:
                Finish(new Reason.RequesterStopped());
                break;
            case Acknowledge:
                requester.Acknowledged();
                break;
        }
    }

    private void MeasuringBefore(ContainerLent lent, object message)
    {
        if (message is Attempt.Measured measured)
        {
            Begin(lent, measured.Usage);
        }
        else
        {
            Waiting(message);
        }
    }

    private void Begin(ContainerLent lent, ResourceUsage? usageBefore)
    {
        var attempt = new Attempt(lent, requester, limits, _history, Self) { UsageBefore = usageBefore };
        _latest = attempt;
        Become(message => Running(attempt, message));
        if (limits.Timeout is { } timeout)
        {
            Timers.StartSingleTimer(
                nameof(TimeIsUp),
                new TimeIsUp(timeout),
                lent.TakesTerms ? timeout + Backstop : timeout
            );
        }

        attempt.Begin();
        Proceed(attempt);
    }

    private void Running(Attempt attempt, object message)
    {
        switch (message)
        {
            case Attempt.Received { Chunk.IsEnd: false } received:
                attempt.Take(received.Chunk);
                Proceed(attempt);
                break;
            case Attempt.Received end:
                attempt.Take(end.Chunk);
                OnEndOfOutput(attempt);
                break;
            case Acknowledge:
                requester.Acknowledged();
                Proceed(attempt);
                break;
            case HostDesk.Answered answered:
                attempt.Host.OnAnswered(answered);
                break;
            case HostDesk.Written:
                attempt.Host.OnWritten();
                Proceed(attempt);
                break;
            case Attempt.Exited exited:
                OnExit(attempt, exited);
                break;
            case Attempt.NoExitCode unknown:
                RepeatOrFail(unknown.Problem);
                break;
            case ContainerLost lost:
                RepeatOrFail(lost.Problem);
                break;
            case TimeIsUp time:
                Stop(attempt, Outcomes.TimedOut(_call, time.Limit));
                break;
            case CancelSession cancel:
                Stop(attempt, cancel.Reason.ToResult(_call.Id));
                break;
            case Terminated:
                Finish(new Reason.RequesterStopped());
                break;
        }
    }

    private void Proceed(Attempt attempt)
    {
        if (attempt.Decoder.Breach is { } breach)
        {
            Stop(attempt, breach);
        }
        else if (attempt.Decoder is { IsComplete: true, Answer: { } answer })
        {
            Complete(attempt, answer);
        }
        else if (requester.WantsMore)
        {
            attempt.Read();
        }
    }

    /// <summary>A write that is half done comes first, and then brings the session here again.</summary>
    private void Complete(Attempt attempt, CallResult answer)
    {
        attempt.EndInput();
        if (attempt.HasFinishedWriting())
        {
            AddUsage(attempt, answer, then: measured => Release(attempt, measured));
        }
    }

    private void Release(Attempt attempt, CallResult answer)
    {
        if (answer.NeverFits)
        {
            _history.OnNeverStarted();
        }

        var reuse = attempt.Release();
        var keptContainer = reuse is not null && _call is CommandCall { Lease: not null };
        Finish(keptContainer ? answer with { KeptContainer = true } : answer, reuse);
    }

    private void OnEndOfOutput(Attempt attempt)
    {
        attempt.EndInput();
        if (attempt.Decoder.Answer is { } answer)
        {
            Finish(answer);
        }
        else
        {
            attempt.AwaitExit();
        }
    }

    private void OnExit(Attempt attempt, Attempt.Exited exited)
    {
        var outcome = Outcomes.Exited(_call, limits, exited.Exit, attempt.Decoder);
        if (attempt.NeverReachedInmate)
        {
            _history.OnNeverArrived();
            Move(outcome.Message);
        }
        else if (exited.Exit.WasRemoved)
        {
            RepeatOrFail("Someone removed the call's container.");
        }
        else if (Outcomes.HasWardenLeft(_call, exited.Exit, attempt.Decoder))
        {
            RepeatOrFail("The command's container ended before the command, as it does when its connection breaks.");
        }
        else
        {
            Finish(outcome);
        }
    }

    /// <summary>Goes on at once, unless the call asked for its usage.</summary>
    private void AddUsage(Attempt attempt, CallResult result, Action<CallResult> then)
    {
        if (attempt.UsageBefore is null)
        {
            then(result);
            return;
        }

        Timers.CancelAll();
        attempt.Measure();
        Become(message => MeasuringAfter(attempt, result, then, message));
    }

    private static void MeasuringAfter(Attempt attempt, CallResult result, Action<CallResult> then, object message)
    {
        switch (message)
        {
            case Attempt.Received received:
                attempt.Take(received.Chunk);
                break;
            case Attempt.Measured measured:
                then(result with { Usage = attempt.UsageUpTo(measured.Usage, result.Usage) });
                break;
        }
    }

    private void Stop(Attempt attempt, CallResult verdict)
    {
        attempt.EndInput();
        AddUsage(attempt, verdict with { RunTime = _history.RunTime }, then: measured => StopNow(attempt, measured));
    }

    private void StopNow(Attempt attempt, CallResult verdict)
    {
        if (attempt.HasOutputEnded)
        {
            Finish(verdict);
            return;
        }

        // From here on the subscriber's window is ignored: an engine cannot end a container that nobody reads.
        attempt.Decoder.LimitDrain();
        attempt.Read();
        Timers.CancelAll();
        Timers.StartSingleTimer(nameof(EngineIsSilent), new EngineIsSilent(), engineTimeout);
        Become(message => Stopping(attempt, verdict, onLoss: RepeatOrFail, message));
        if (attempt.TryAskToExit())
        {
            Timers.StartSingleTimer(nameof(GraceOver), new GraceOver(), Grace);
        }
        else
        {
            Self.Tell(new GraceOver());
        }
    }

    private void Stopping(Attempt attempt, CallResult verdict, Action<string> onLoss, object message)
    {
        // A silent engine, not the inmate, may be why the time ran out.
        var isInDoubt = verdict.Status == CallStatus.TimedOut;
        switch (message)
        {
            case Attempt.Received { Chunk.IsEnd: false } received:
                attempt.Take(received.Chunk);
                attempt.Read();
                break;
            case GraceOver:
                attempt.Kill();
                break;
            case EngineIsSilent when isInDoubt:
                onLoss("The engine stopped answering during the call.");
                break;
            case ContainerLost lost when isInDoubt:
                onLoss(lost.Problem);
                break;
            case Attempt.Received or EngineIsSilent or ContainerLost or Terminated:
                Finish(verdict with { Usage = verdict.Usage ?? attempt.Decoder.Answer?.Usage });
                break;
            case CancelSession:
                Become(next => Stopping(attempt, verdict, onLoss: Fail, next));
                break;
            case Acknowledge:
                requester.Acknowledged();
                break;
        }
    }

    /// <summary>The container is gone, and the inmate may have begun the call.</summary>
    private void RepeatOrFail(string problem)
    {
        if (_history.MayRepeat(_call))
        {
            Move(problem);
        }
        else
        {
            Fail(problem);
        }
    }

    /// <summary>Goes back to the queue for another container.</summary>
    private void Move(string problem)
    {
        if (!_history.TryNextRound())
        {
            Fail($"{_history.Round} containers in a row failed to take the call. {problem}");
            return;
        }

        _latest?.EndInput();
        Timers.CancelAll();
        Context.Parent.Tell(new AcquireAgain());
        Become(Waiting);
    }

    private void Fail(string problem) => Finish(new Reason.Unavailable(problem));

    private void Finish(Reason reason) => Finish(reason.ToResult(_call.Id));

    private void Finish(CallResult result, Reuse? reuse = null)
    {
        _latest?.EndInput();

        // The supervisor hears first, so that the requester's next call finds this container free.
        var wasAnswered = result.Status is CallStatus.Returned or CallStatus.Raised;
        Context.Parent.Tell(new SessionEnded(reuse, _history.WasServed, wasAnswered));
        requester.Finish(_history.Complete(result));
        Context.Stop(Self);
    }

    protected override void PostStop()
    {
        _latest?.EndInput();
        if (!requester.IsFinished)
        {
            requester.Fail(new Reason.SessionFailed(), _history.MayHaveRun);
        }
    }

    private sealed record TimeIsUp(TimeSpan Limit) : ILocalMessage;

    private sealed record GraceOver : ILocalMessage;

    private sealed record EngineIsSilent : ILocalMessage;
}
