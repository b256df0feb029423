using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Sessions;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Leases;

/// <summary>
/// Stands in for a supervisor, and passes calls on to the real one, one at a time, marked with this lease. It tells
/// its users when their state is lost, which it learns from the supervisor's notices and from the calls themselves. It
/// ends on release, when idle, or when its holder or the sandbox stops: then every call that it still has gets a
/// result, and the container is destroyed.
/// </summary>
internal sealed class LeaseActor(IActorRef sandbox, TimeSpan idleTimeout, IActorRef? holder, LossSignal signal)
    : UntypedActor,
        IWithTimers
{
    private const int MaxQueued = 1000;
    private const int Window = 16;
    private const string SandboxStopped = "The sandbox has stopped.";

    private static readonly Reason.Rejected QueueIsFull = new(
        $"The lease's queue is full: {MaxQueued} calls are waiting."
    )
    {
        RetryAfter = TimeSpan.FromSeconds(1),
    };

    private readonly string _id = Guid.NewGuid().ToString("N");
    private readonly LeaseState _state = new(Context.Self, holder, signal);

    // The first is the one that runs.
    private readonly LinkedList<Requester> _calls = [];

    // The first that a call has named.
    private string? _tenant;

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        Context.Watch(sandbox);
        if (holder is not null)
        {
            Context.Watch(holder);
        }

        RunNext();
    }

    protected override void OnReceive(object message) => Idle(message);

    private void Idle(object message)
    {
        switch (message)
        {
            case SandboxCall or StreamCall:
                if (TryAdmit(Requester.From(message, Sender)))
                {
                    RunNext();
                }

                break;
            case IdleTooLong:
                Revoke($"The lease ended after {Durations.Format(idleTimeout)} without a call.");
                break;
            case LeaseLost notice:
                _state.OnNotice(notice);
                _state.ReadNotices();
                break;
            case Terminated stopped when stopped.ActorRef.Equals(sandbox):
                Revoke(SandboxStopped);
                break;
            case Drain:
            case Terminated stopped when stopped.ActorRef.Equals(holder):
                Context.Stop(Self);
                break;
            case CallEvent or Acknowledge or CancelCall or Terminated:
                // About a call that has ended.
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private bool TryAdmit(Requester requester)
    {
        if (RefusalOf(requester.Call) is { } refusal)
        {
            requester.Fail(refusal);
            return false;
        }

        _tenant ??= requester.Call.Tenant;
        requester.Watch(Context);
        _calls.AddLast(requester);
        return true;
    }

    private Reason.Rejected? RefusalOf(SandboxCall call)
    {
        if (call is not { MemoryLimit: null, Lease: null })
        {
            return new Reason.Rejected("A call in a lease cannot change its memory limit.");
        }

        var isOfOtherTenant = _tenant is not null && call.Tenant is not null && call.Tenant != _tenant;
        if (isOfOtherTenant)
        {
            return new Reason.Rejected("The lease belongs to another tenant.");
        }

        return _calls.Count > MaxQueued ? QueueIsFull : null;
    }

    private void RunNext()
    {
        if (_calls.First?.Value is not { } next)
        {
            Timers.StartSingleTimer(nameof(IdleTooLong), new IdleTooLong(), idleTimeout);
            Become(Idle);
            return;
        }

        // A repeat would run without the state that the call was made for.
        var call = next.Call with { Lease = _id, Tenant = _tenant, SafeToRepeat = false };
        var turn = new Turn(next, Self);
        Timers.CancelAll();
        sandbox.Tell(new WatchLease(_id));
        sandbox.Tell(new StreamCall(call) { Window = Window });
        Become(message => Running(turn, message));
    }

    private void Running(Turn turn, object message)
    {
        switch (message)
        {
            case SandboxCall or StreamCall:
                TryAdmit(Requester.From(message, Sender));
                break;
            case CallResult result:
                _state.OnEnded(result);
                Finish(turn, result);
                _state.ReadNotices();
                RunNext();
                break;
            case CallEvent happened:
                _state.OnEvent(happened);
                turn.PassOn(happened, Sender);
                break;
            case LeaseLost notice:
                _state.OnNotice(notice);
                break;
            case Acknowledge:
                turn.Acknowledged();
                break;
            case CancelCall cancel:
                Cancel(turn, requester => requester.IsNamedBy(cancel), new Reason.Cancelled());
                break;
            case Terminated stopped when stopped.ActorRef.Equals(sandbox):
                Revoke(SandboxStopped);
                break;
            case Drain:
            case Terminated released when released.ActorRef.Equals(holder):
                Cancel(turn, _ => true, new Reason.Rejected("The lease was released before the call's turn."));
                Become(next => Ending(turn, next));
                break;
            case Terminated stopped:
                Cancel(turn, requester => requester.Target.Equals(stopped.ActorRef), new Reason.RequesterStopped());
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    /// <summary>The lease is released, and its last call has yet to end.</summary>
    private void Ending(Turn turn, object message)
    {
        switch (message)
        {
            case SandboxCall or StreamCall:
                Requester.From(message, Sender).Fail(new Reason.SandboxIsGone());
                break;
            case CallResult result:
                Finish(turn, result);
                Context.Stop(Self);
                break;
            default:
                Running(turn, message);
                break;
        }
    }

    private void Revoke(string reason)
    {
        _state.OnRevoked(reason);
        Context.Stop(Self);
    }

    private void Finish(Turn turn, CallResult result)
    {
        _calls.RemoveFirst();
        turn.Requester.Finish(result with { StateLost = _state.TakeLoss() });
    }

    /// <summary>The call that runs gets its result from the supervisor, and so not this reason.</summary>
    private void Cancel(Turn turn, Func<Requester, bool> which, Reason reason)
    {
        foreach (var requester in _calls.Where(which).ToList())
        {
            if (requester == turn.Requester)
            {
                sandbox.Tell(new CancelCall(requester.Call.Id) { Only = Self });
            }
            else
            {
                _calls.Remove(requester);
                requester.Fail(reason);
            }
        }
    }

    protected override void PostStop()
    {
        sandbox.Tell(new EndLease(_id));
        _state.OnStopped();
        foreach (var requester in _calls)
        {
            requester.Fail(new Reason.SandboxIsGone(), mayHaveRun: requester == _calls.First?.Value);
        }
    }

    private sealed record IdleTooLong : ILocalMessage;
}
