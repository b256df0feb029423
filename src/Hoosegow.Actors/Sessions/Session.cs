using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// One call, from admission to its result. It borrows a container through the supervisor, sends the call, decodes
/// what comes back, holds off reading while the subscriber is behind, and stops the container at the deadline or at a
/// breach. It ends by telling the supervisor, then the requester. If it fails itself, the requester still gets a result.
/// </summary>
internal sealed class Session(Requester requester, CallLimits limits, TimeSpan engineTimeout)
    : UntypedActor,
        IWithTimers
{
    // Each move follows a dead container. More than this means that the inmate cannot stay alive.
    private const int MaxMoves = 8;

    // A runner whose stdin closes delivers what its worker has written and exits. This is its time to do so.
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(100);

    private readonly SandboxCall _call = requester.Call;
    private readonly TimeSpan _admittedAt = Now;
    private TimeSpan? _startedAt;
    private int _attempts;
    private int _round;
    private bool _isCancelled;

    public ITimerScheduler Timers { get; set; } = null!;

    private static TimeSpan Now => Context.System.Scheduler.HighResMonotonicClock;

    protected override void PreStart() => requester.Watch(Context);

    protected override void PostStop()
    {
        if (!requester.IsFinished)
        {
            requester.Fail(
                CallStatus.Unavailable,
                "The call's session failed or was stopped.",
                mayHaveRun: _startedAt is not null
            );
        }
    }

    protected override void OnReceive(object message) => Waiting(message);

    private void Waiting(object message)
    {
        switch (message)
        {
            case ContainerLent { Round: var round } when round != _round:
                break;
            case ContainerLent lent when _call.MeasureUsage:
                var measured = new Run(lent);
                measured.Container.MeasureAsync().PipeTo(Self, success: usage => new Measured(measured, usage));
                Become(next => Preparing(measured, next));
                break;
            case ContainerLent lent:
                Begin(new Run(lent));
                break;
            case ContainerLost lost when lost.Round == _round:
                Move(lost.Problem);
                break;
            default:
                Otherwise(message, Finish);
                break;
        }
    }

    private void Preparing(Run run, object message)
    {
        switch (message)
        {
            case Measured measured when measured.Run == run:
                run.UsageBefore = measured.Usage;
                Begin(run);
                break;
            case ContainerLost lost:
                Move(lost.Problem);
                break;
            default:
                Otherwise(message, Finish);
                break;
        }
    }

    private void Begin(Run run)
    {
        var self = Self;
        _startedAt ??= Now;
        run.Exchange = CallInput.Choose(_call, run.Lent.IsGreeted);
        run.Decoder = new CallDecoder(_call, limits, run.Exchange, Announce, happened =>
            requester.Deliver(happened, self)
        );
        Become(message => Running(run, message));
        if (limits.Timeout is { } timeout)
        {
            Timers.StartSingleTimer(nameof(Deadline), new Deadline(), timeout);
        }

        var sending = CallInput.SendAsync(run.Container, _call, run.Exchange, limits, run.Container.Removed);
        if (!sending.IsCompletedSuccessfully)
        {
            sending.ContinueWith(
                failed => self.Tell(CallInput.Failed(failed.Exception!)),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnFaulted,
                TaskScheduler.Default
            );
        }

        if (run.Decoder.IsAccepted)
        {
            Announce();
        }

        foreach (var chunk in run.Lent.Unread)
        {
            run.Decoder.Read(chunk);
        }

        Await(run, run.Lent.PendingRead);
        Proceed(run);

        void Announce() => requester.Deliver(new CallStarted(_call.Id, run.Container.Id, ++_attempts), self);
    }

    private void Running(Run run, object message)
    {
        switch (message)
        {
            case Received received when received.Run == run:
                if (Take(run, received.Chunk))
                {
                    Proceed(run);
                }
                else if (run.Decoder.Answer is { } answer)
                {
                    Finish(answer);
                }
                else
                {
                    run.Container.WaitForExitAsync()
                        .PipeTo(
                            Self,
                            success: exit => new Exited(run, exit),
                            failure: e => new EngineFailed(run, EngineException.Describe(e))
                        );
                }

                break;
            case Acknowledge:
                requester.Acknowledged();
                Proceed(run);
                break;
            case Exited exited when exited.Run != run:
                break;
            case Exited exited when !run.Decoder.IsAccepted && run.Exchange == Exchange.Extended:
                _startedAt = _attempts == 0 ? null : _startedAt;
                Move(Outcomes.Exited(_call, limits, exited.Exit, run.Decoder).Message);
                break;
            case Exited { Exit.WasRemoved: true }:
                Lose("Someone removed the call's container.");
                break;
            case Exited exited:
                Finish(Outcomes.Exited(_call, limits, exited.Exit, run.Decoder));
                break;
            case EngineFailed failed when failed.Run == run:
                Lose(failed.Problem);
                break;
            case ContainerLost lost:
                Lose(lost.Problem);
                break;
            case Deadline:
                Stop(
                    run,
                    CallResult.Failed(
                        _call,
                        CallStatus.TimedOut,
                        $"The call was stopped at the time limit of {Durations.Format(limits.Timeout!.Value)}."
                    )
                );
                break;
            default:
                Otherwise(message, verdict => Stop(run, verdict));
                break;
        }
    }

    private void Proceed(Run run)
    {
        if (run.Decoder.Breach is { } breach)
        {
            Stop(run, breach);
        }
        else if (run.Decoder.IsComplete)
        {
            Measure(run, run.Decoder.Answer!, answer =>
                Finish(answer, run.IsReading ? null : new Reuse(run.Decoder.Leftover, run.Decoder.IsTainted))
            );
        }
        else if (requester.WantsMore)
        {
            Read(run);
        }
    }

    private void Stop(Run run, CallResult verdict) =>
        Measure(run, verdict with { RunTime = Now - _startedAt!.Value }, measured =>
        {
            if (run.HasEnded)
            {
                Finish(measured);
                return;
            }

            // From here on the subscriber's window is ignored: an engine cannot end a container that nobody reads.
            run.Decoder.LimitDrain();
            Read(run);
            Timers.StartSingleTimer(nameof(Deadline), new Deadline(), engineTimeout);
            Become(message => Stopping(run, measured, message));
            if (run.Exchange == Exchange.Extended && run.Decoder.Breach is null)
            {
                run.Container.CloseInput();
                Timers.StartSingleTimer(nameof(GraceOver), new GraceOver(), Grace);
            }
            else
            {
                Self.Tell(new GraceOver());
            }
        });

    private void Stopping(Run run, CallResult verdict, object message)
    {
        switch (message)
        {
            case Received received when received.Run == run:
                if (Take(run, received.Chunk))
                {
                    Read(run);
                }
                else
                {
                    Finish(verdict);
                }

                break;
            case GraceOver:
                _ = run.Container.KillAsync();
                break;

            // A silent engine, not the inmate, may be why the time ran out.
            case Deadline when verdict.Status == CallStatus.TimedOut:
                Lose("The engine stopped answering during the call.");
                break;
            case ContainerLost lost when verdict.Status == CallStatus.TimedOut:
                Lose(lost.Problem);
                break;
            case Deadline or ContainerLost or Terminated:
                Finish(verdict);
                break;
            case CancelSession:
                _isCancelled = true;
                break;
            case Acknowledge:
                requester.Acknowledged();
                break;
        }
    }

    private void Measure(Run run, CallResult result, Action<CallResult> then)
    {
        if (run.UsageBefore is not { } before)
        {
            then(result);
            return;
        }

        Timers.CancelAll();
        run.Container.MeasureAsync().PipeTo(Self, success: usage => new Measured(run, usage));
        Become(message =>
        {
            if (message is Received received && received.Run == run)
            {
                Take(run, received.Chunk);
            }
            else if (message is Measured { Usage: var after })
            {
                then(
                    result with
                    {
                        Usage = after is null ? null : after with { CpuTime = after.CpuTime - before.CpuTime },
                    }
                );
            }
        });
    }

    /// <summary>What any live state does with the messages that can arrive at any time.</summary>
    private void Otherwise(object message, Action<CallResult> stop)
    {
        switch (message)
        {
            case CancelSession cancel:
                stop(cancel.Reason.ToResult(_call.Id));
                break;
            case Terminated:
                Finish(new Reason.RequesterStopped().ToResult(_call.Id));
                break;
            case Acknowledge:
                requester.Acknowledged();
                break;
        }
    }

    private static bool Take(Run run, Chunk chunk)
    {
        run.IsReading = false;
        run.HasEnded = chunk.IsEnd;
        if (!chunk.IsEnd)
        {
            run.Decoder.Read(chunk);
        }

        return !chunk.IsEnd;
    }

    private void Read(Run run) => Await(run, run.IsReading || run.HasEnded ? null : run.Container.ReadAsync());

    private void Await(Run run, Task<Chunk>? read)
    {
        run.IsReading |= read is not null;
        read?.PipeTo(Self, success: chunk => new Received(run, chunk));
    }

    /// <summary>Goes back to the queue for another container.</summary>
    private void Move(string problem)
    {
        if (++_round > MaxMoves)
        {
            Finish(
                CallResult.Failed(
                    _call,
                    CallStatus.Unavailable,
                    $"{_round} containers in a row failed to take the call. {problem}"
                )
            );
            return;
        }

        Timers.CancelAll();
        Context.Parent.Tell(new AcquireAgain());
        Become(Waiting);
    }

    /// <summary>The container is gone, and the inmate may have begun the call.</summary>
    private void Lose(string problem)
    {
        if (_call.CanRepeat && _attempts < Requester.MaxAttempts && !_isCancelled)
        {
            Move(problem);
        }
        else
        {
            Finish(CallResult.Failed(_call, CallStatus.Unavailable, problem));
        }
    }

    private void Finish(CallResult result) => Finish(result, null);

    private void Finish(CallResult result, Reuse? reuse)
    {
        // The supervisor hears first, so that the requester's next call finds this container free.
        Context.Parent.Tell(new SessionEnded(reuse, WasServed: _attempts > 0));
        requester.Finish(
            result with
            {
                MayHaveRun = _startedAt is not null,
                Status =
                    result.Status == CallStatus.Rejected && _startedAt is not null
                        ? CallStatus.Unavailable
                        : result.Status,
                QueueTime = (_startedAt ?? Now) - _admittedAt,
                RunTime = result.RunTime > TimeSpan.Zero ? result.RunTime : Now - _startedAt ?? TimeSpan.Zero,
            }
        );
        Context.Stop(Self);
    }

    /// <summary>The call's use of one container.</summary>
    private sealed class Run(ContainerLent lent)
    {
        public ContainerLent Lent { get; } = lent;

        public IContainer Container => Lent.Container;

        public Exchange Exchange { get; set; }

        public CallDecoder Decoder { get; set; } = null!;

        public ResourceUsage? UsageBefore { get; set; }

        public bool IsReading { get; set; }

        public bool HasEnded { get; set; }
    }

    private sealed record Received(Run Run, Chunk Chunk) : IDeadLetterSuppression;

    private sealed record Exited(Run Run, ContainerExit Exit) : IDeadLetterSuppression;

    private sealed record EngineFailed(Run Run, string Problem) : IDeadLetterSuppression;

    private sealed record Measured(Run Run, ResourceUsage? Usage) : IDeadLetterSuppression;

    private sealed record Deadline : IDeadLetterSuppression;

    private sealed record GraceOver : IDeadLetterSuppression;
}
