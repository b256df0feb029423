using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Sessions;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Leases;

/// <summary>
/// Stands in for a supervisor, and passes calls on to the real one, one at a time, marked with this lease. It watches
/// which container each ran in, to tell when state was lost. It ends on release, when idle, or when its holder stops:
/// then every call that it still has gets a result, and the container is destroyed.
/// </summary>
internal sealed class LeaseActor(IActorRef sandbox, TimeSpan idleTimeout, IActorRef? holder) : UntypedActor, IWithTimers
{
    private const int MaxQueued = 1000;
    private const int Window = 16;

    private readonly string _id = Guid.NewGuid().ToString("N");
    private readonly LinkedList<Requester> _calls = [];
    private readonly Queue<IActorRef> _owedAcknowledgements = new();
    private string? _container;
    private bool _stateLost;
    private bool _hasEnded;

    public ITimerScheduler Timers { get; set; } = null!;

    private Requester? Current => _calls.First?.Value;

    protected override void PreStart()
    {
        Context.Watch(sandbox);
        _ = holder is null ? null : Context.Watch(holder);
        RunNext();
    }

    protected override void PostStop()
    {
        sandbox.Tell(new EndLease(_id));
        foreach (var requester in _calls)
        {
            requester.Fail(
                requester == Current ? CallStatus.Unavailable : CallStatus.Rejected,
                new Reason.SandboxIsGone().Text,
                mayHaveRun: requester == Current
            );
        }
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case SandboxCall or StreamCall:
                Admit(Requester.From(message, Sender, null)!);
                break;
            case CallResult result:
                Finish(result);
                break;
            case CallEvent happened:
                Notice(happened);
                Current?.Deliver(happened, Self);
                _owedAcknowledgements.Enqueue(Sender);
                Acknowledge();
                break;
            case Actors.Acknowledge:
                Current?.Acknowledged();
                Acknowledge();
                break;
            case CancelCall cancel:
                Cancel(r => r.IsNamedBy(cancel), CallStatus.Cancelled, new Reason.Cancelled().Text);
                break;
            case Terminated stopped when stopped.ActorRef.Equals(sandbox):
                Context.Stop(Self);
                break;
            case Terminated stopped when stopped.ActorRef.Equals(holder):
                End();
                break;
            case Terminated stopped:
                Cancel(
                    requester => requester.Target.Equals(stopped.ActorRef),
                    CallStatus.Cancelled,
                    new Reason.RequesterStopped().Text
                );
                break;
            case Drain:
                End();
                break;
            case IdleTooLong:
                holder?.Tell(
                    new LeaseStateLost(
                        Self,
                        $"The lease ended after {Durations.Format(idleTimeout)} without a call.",
                        HasEnded: true
                    )
                );
                End();
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private void Admit(Requester requester)
    {
        var objection =
            _hasEnded ? new Reason.SandboxIsGone().Text
            : requester.Call is not Call { MemoryLimit: null, Lease: null }
                ? "A lease runs only method calls, and they cannot change its memory limit."
            : _calls.Count > MaxQueued ? $"The lease's queue is full: {MaxQueued} calls are waiting."
            : null;
        if (objection is not null)
        {
            requester.Fail(CallStatus.Rejected, objection);
            return;
        }

        requester.Watch(Context);
        _calls.AddLast(requester);
        if (_calls.Count == 1)
        {
            RunNext();
        }
    }

    private void RunNext()
    {
        if (Current is { } next)
        {
            // A repeat would run without the state that the call was made for.
            Timers.CancelAll();
            sandbox.Tell(
                new StreamCall((Call)next.Call with { Lease = _id, SafeToRepeat = false }) { Window = Window }
            );
        }
        else if (_hasEnded)
        {
            Context.Stop(Self);
        }
        else
        {
            Timers.StartSingleTimer(nameof(IdleTooLong), new IdleTooLong(), idleTimeout);
        }
    }

    private void Notice(CallEvent happened)
    {
        if (happened is CallStarted { ContainerId: var container })
        {
            if (_container is not null && _container != container)
            {
                Lose("The lease's container ended between calls.");
            }

            _container = container;
        }
    }

    private void Finish(CallResult result)
    {
        if (Current is not { } requester)
        {
            return;
        }

        if (
            _container is not null
            && result is { MayHaveRun: true, Status: not (CallStatus.Returned or CallStatus.Raised) }
            && !_hasEnded
        )
        {
            Lose(result.Message);
        }

        _calls.RemoveFirst();
        _owedAcknowledgements.Clear();
        requester.Finish(result with { StateLost = _stateLost });
        _stateLost = false;
        RunNext();
    }

    private void Lose(string reason)
    {
        (_container, _stateLost) = (null, true);
        holder?.Tell(new LeaseStateLost(Self, reason, HasEnded: false));
    }

    private void Acknowledge()
    {
        while (Current?.WantsMore == true && _owedAcknowledgements.TryDequeue(out var session))
        {
            session.Tell(Actors.Acknowledge.Instance);
        }
    }

    private void Cancel(Func<Requester, bool> which, CallStatus status, string message)
    {
        foreach (var requester in _calls.Where(which).ToList())
        {
            if (requester == Current)
            {
                sandbox.Tell(new CancelCall(requester.Call.Id) { Only = Self });
            }
            else
            {
                _calls.Remove(requester);
                requester.Fail(status, message);
            }
        }
    }

    private void End()
    {
        _hasEnded = true;
        Cancel(_ => true, CallStatus.Rejected, "The lease was released before the call's turn.");
        if (Current is null)
        {
            Context.Stop(Self);
        }
    }

    private sealed record IdleTooLong;
}
