using Akka;
using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>
/// Owns one sandbox: admits calls, gives each a session, queues them, and keeps a pool of container actors to lend
/// them. It never sees output. A container that fails is replaced, with back-off if starts keep failing. If this actor
/// fails, its sessions report the failure, its containers remove themselves, and it starts afresh.
/// This file has the calls; Supervisor.Containers.cs has the containers and the engine.
/// </summary>
internal sealed partial class Supervisor(HoosegowOptions options, IEngine engine, Telemetry telemetry)
    : UntypedActor,
        IWithTimers
{
    private static readonly string ShuttingDown = new Reason.ShuttingDown().Text;

    private readonly Pool _pool = new();
    private readonly List<IActorRef> _awaitingDrain = [];
    private Life _life = Life.Open;
    private bool _isAdmitting;
    private long _children;
    private TimeSpan? _wakeAt;

    private enum Life
    {
        Open,
        Draining,
        Closing,
        Closed,
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private static TimeSpan Now => Context.System.Scheduler.MonotonicClock;

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void PreStart()
    {
        Timers.StartPeriodicTimer(nameof(Patrol), new Patrol(), IEngine.PatrolInterval);
        Reconcile();
    }

    protected override void PreRestart(Exception reason, object message)
    {
        // The engine outlives a restart, so PostStop is not run.
        foreach (var child in Context.GetChildren())
        {
            Context.Unwatch(child);
            Context.Stop(child);
        }

        _awaitingDrain.ForEach(waiter => Self.Tell(new Drain(), waiter));
        if (_isAdmitting && Requester.From(message, Sender, null) is { } requester)
        {
            requester.Fail(CallStatus.Unavailable, "The supervisor failed while it admitted the call.");
        }
    }

    protected override void PostStop()
    {
        telemetry.StopObserving();
        _ = engine.CloseAsync();
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case SandboxCall or StreamCall:
                _isAdmitting = true;
                Admit(Requester.From(message, Sender, telemetry)!);
                _isAdmitting = false;
                break;
            case CancelCall cancel:
                Cancel(
                    _pool.Tickets.Values.Where(ticket => ticket.Requester.IsNamedBy(cancel)),
                    new Reason.Cancelled()
                );
                break;
            case RejectIfQueued:
                Cancel(
                    _pool.Queue.Where(ticket => ticket.Requester.Target.Equals(Sender)),
                    CallStatus.Rejected,
                    "The call was taken out of the queue."
                );
                break;
            case AcquireAgain when _pool.Tickets.TryGetValue(Sender, out var ticket):
                ticket.Round++;
                Release(ticket, null);
                Enqueue(ticket, atFront: true);
                break;
            case SessionEnded ended when _pool.Tickets.Remove(Sender, out var ticket):
                Context.Unwatch(Sender);
                _failures = ended.WasServed && ticket.OwnContainer is null ? 0 : _failures;
                Release(ticket, ended.Reuse);
                break;
            case Terminated stopped when _pool.Tickets.Remove(stopped.ActorRef, out var ticket):
                ticket.Requester.Fail(CallStatus.Unavailable, "The call's session could not start.");
                Release(ticket, null);
                break;
            case EndLease end when _pool.HeldBy(end.Lease) is { } slot:
                Lose(slot, "The lease ended.");
                break;
            case GetStatus:
                Sender.Tell(Status());
                break;
            case Drain drain:
                BeginDrain(drain);
                break;
            case DrainOver:
                Cancel(_pool.Tickets.Values, CallStatus.Unavailable, "The sandbox shut down before the call ended.");
                break;
            case EngineClosed:
                _life = Life.Closed;
                break;
            case Wake:
                _wakeAt = null;
                break;
            case AcquireAgain or SessionEnded or EndLease:
                break;
            default:
                OnContainerMessage(message);
                break;
        }

        Reconcile();
    }

    private void Admit(Requester requester)
    {
        var call = requester.Call;
        var misfit = CallLimits.Objection(call, options.Limits);
        var isFull =
            _pool.Queued + _pool.Count().Running >= options.Pool.MaxQueuedCalls + options.Pool.MaxConcurrentCalls
            && _pool.HeldBy((call as Call)?.Lease) is null;
        if (
            (
                misfit
                ?? (
                    _life != Life.Open ? ShuttingDown
                    : isFull ? new Reason.QueueIsFull(options.Pool.MaxQueuedCalls).Text
                    : null
                )
            ) is
            { } objection
        )
        {
            requester.Finish(
                CallResult.Failed(call, CallStatus.Rejected, objection) with
                {
                    NeverFits = misfit is not null,
                }
            );
            return;
        }

        var limits = CallLimits.For(call, options.Limits);
        var own = call switch
        {
            CommandCall command => new ContainerSpec(Isolation.Container, limits.Memory, command.Command, command.Tty),
            Call { Lease: not null } => new ContainerSpec(Isolation.Shared, limits.Memory, IsLeased: true),
            _ => limits.Memory == options.Limits.Memory ? null : new ContainerSpec(Isolation.Container, limits.Memory),
        };
        var session = Context.Watch(
            Context.ActorOf(
                ActorFactory.Props(() => new Session(requester, limits, options.Engine.Timeout)),
                $"session-{++_children}"
            )
        );
        Enqueue(_pool.Tickets[session] = new Ticket(session, requester, own), atFront: false);
    }

    private void Enqueue(Ticket ticket, bool atFront)
    {
        if (_life != Life.Open)
        {
            Cancel([ticket], CallStatus.Rejected, ShuttingDown);
        }
        else if (_pool.HeldBy(ticket.Lease) is { State: SlotState.Idle } held)
        {
            _pool.Assign(ticket, held);
            Pool.Lend(held);
        }
        else
        {
            _pool.Enqueue(ticket, Now, atFront);
        }
    }

    private void Cancel(IEnumerable<Ticket> tickets, CallStatus status, string message) =>
        Cancel(tickets, status == CallStatus.Rejected ? new Reason.Rejected(message) : new Reason.Unavailable(message));

    private void Cancel(IEnumerable<Ticket> tickets, Reason reason)
    {
        foreach (var ticket in tickets.ToList())
        {
            _pool.Dequeue(ticket);
            ticket.Session.Tell(new CancelSession(reason));
        }
    }

    /// <summary>Takes back whatever the call holds: its place in the queue, or its container.</summary>
    private void Release(Ticket ticket, Reuse? reuse)
    {
        _pool.Dequeue(ticket);
        if (ticket.Slot is not { } slot)
        {
            return;
        }

        Pool.Detach(slot);

        // A lease wants what its calls leave behind. In process isolation the runner clears it away.
        var keep =
            reuse is not null
            && slot.CanBeReused
            && _life == Life.Open
            && (
                slot.Lease is not null
                || (
                    slot.IsPooled
                    && slot.Calls < options.Pool.MaxCallsPerContainer
                    && (
                        options.Isolation == Isolation.Process
                        || (options.Isolation == Isolation.Shared && !reuse.IsTainted && reuse.Leftover.Length == 0)
                    )
                )
            );
        if (!keep)
        {
            Pool.Retire(slot);
            return;
        }

        slot.Actor.Tell(new Reclaim(reuse!.Leftover));
        _pool.MarkIdle(slot, Now);
        slot.State = slot.IsPooled && options.Isolation == Isolation.Process ? SlotState.Resetting : SlotState.Idle;
    }

    /// <summary>Brings the pool into line with the queue. It runs after every message.</summary>
    private void Reconcile()
    {
        if (_life == Life.Open)
        {
            ExpireQueue();
            Dispatch();
            Replenish();
        }
        else if (_life == Life.Draining && _pool.Tickets.Count == 0 && _pool.Slots.Count == 0)
        {
            _life = Life.Closing;
            engine.CloseAsync().PipeTo(Self, success: () => new EngineClosed(), failure: _ => new EngineClosed());
        }
        else if (_life == Life.Closed)
        {
            _awaitingDrain.ForEach(waiter => waiter.Tell(Done.Instance));
            _awaitingDrain.Clear();
        }

        telemetry.Observe(Status);
    }

    private void ExpireQueue()
    {
        // The time that an image takes to build is not held against the calls that wait for it.
        while (_engine is not EngineState.Preparing && _pool.Next is { } first)
        {
            var deadline =
                (first.WaitingSince > _preparedAt ? first.WaitingSince : _preparedAt) + options.Pool.QueueTimeout;
            if (deadline > Now)
            {
                WakeAt(deadline);
                return;
            }

            Cancel(
                [first],
                Problem is null ? CallStatus.Rejected : CallStatus.Unavailable,
                Problem
                    ?? $"The call waited {Durations.Format(options.Pool.QueueTimeout)} for a container. Try again later, or raise pool.max-concurrent-calls."
            );
        }
    }

    private void Dispatch()
    {
        while (
            _engine is EngineState.Up up
            && _pool.Next is { } ticket
            && _pool.Count() is var counts
            && counts.Running < options.Pool.MaxConcurrentCalls
        )
        {
            if (ticket.OwnContainer is { } spec && PoolPlan.Room(counts, options.Pool) > 0)
            {
                _pool.Assign(ticket, StartContainer(up.Image, spec, isPooled: false, ticket.Lease));
            }
            else if (ticket.OwnContainer is null && _pool.BestIdle() is { } idle)
            {
                _lentAt = Now;
                _pool.Assign(ticket, idle);
                Pool.Lend(idle);
            }
            else
            {
                return;
            }
        }
    }

    private void BeginDrain(Drain drain)
    {
        _awaitingDrain.Add(Sender);
        if (_life == Life.Open)
        {
            _life = Life.Draining;
            Cancel(_pool.Queue, CallStatus.Rejected, ShuttingDown);
            _pool.Slots.Values.Where(slot => slot.Ticket is null).ToList().ForEach(Pool.Retire);
            Timers.StartSingleTimer(
                nameof(DrainOver),
                new DrainOver(),
                drain.AtMost < options.Pool.DrainTimeout ? drain.AtMost.Value : options.Pool.DrainTimeout
            );
        }
    }

    private SandboxStatus Status() =>
        new(
            _life != Life.Open
                ? ShuttingDown
                : Problem ?? (_engine is EngineState.Up ? null : "The image is being prepared."),
            options.Pool.MaxConcurrentCalls,
            _pool.Count().Running,
            _pool.Queued,
            _pool.Count(SlotState.Idle),
            _pool.Count(SlotState.Starting) + _pool.Count(SlotState.Resetting),
            _pool.Count(SlotState.Removing)
        );

    private void WakeAt(TimeSpan time)
    {
        if (!(_wakeAt <= time))
        {
            _wakeAt = time;
            Timers.StartSingleTimer(nameof(Wake), new Wake(), time - Now);
        }
    }

    private sealed record Wake;

    private sealed record EngineClosed;
}
