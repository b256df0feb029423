using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

internal sealed partial class Supervisor
{
    // One failed start can be bad luck. After two, waiting callers are told why.
    private const int FailuresBeforeRefusing = 2;
    private const string ImageRemoved = "The image was removed from the engine.";

    // A start takes every core that it can get. While another container is still warm, a short call may finish first.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(20);

    private EngineState _engine = new EngineState.Down();
    private TimeSpan _preparedAt;
    private TimeSpan _lentAt;
    private TimeSpan _failedAt;
    private int _failures;
    private string? _lastFailure;
    private bool _isPatrolling;

    // Without warm containers nothing tries a start until a call comes, so an old failure must not keep calls away.
    private string? Problem =>
        (
            _engine is EngineState.Up
                ? CannotStart && Now - _failedAt < 2 * PoolPlan.Backoff(int.MaxValue, false)
                : _failures > 0
        )
            ? _lastFailure
            : null;

    private bool CannotStart =>
        _failures >= FailuresBeforeRefusing
        && !_pool.Slots.Values.Any(slot =>
            slot is { IsPooled: true, State: SlotState.Idle or SlotState.Busy or SlotState.Resetting }
        );

    private void OnContainerMessage(object message)
    {
        switch (message)
        {
            case ContainerReady ready when _pool.Slots.TryGetValue(Sender, out var slot):
                OnReady(slot, ready);
                break;
            case ContainerFailed failed when _pool.Slots.TryGetValue(Sender, out var slot):
                OnFailed(slot, failed);
                break;
            case Terminated stopped when _pool.Slots.Remove(stopped.ActorRef, out var slot):
                OnFailed(
                    slot,
                    new ContainerFailed(
                        "The container's actor failed.",
                        slot.State == SlotState.Starting ? ContainerFault.Start : ContainerFault.Spoiled
                    )
                );
                break;
            case Prepared prepared:
                (_engine, _preparedAt) = (new EngineState.Up(prepared.Image), Now);
                _failures = _lastFailure == ImageRemoved ? _failures : 0;
                telemetry.EngineReady(prepared.Image.Name);
                break;
            case PrepareFailed failed:
                _engine = new EngineState.Down();
                CountFailure(failed.Problem);
                Cancel(_pool.Queue, CallStatus.Unavailable, failed.Problem);
                break;
            case Patrol:
                OnPatrol();
                break;
            case Patrolled patrolled:
                OnPatrolled(patrolled.Problem);
                break;
            case ContainerReady or ContainerFailed or Terminated:
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private void OnReady(Slot slot, ContainerReady ready)
    {
        if (slot.State == SlotState.Removing)
        {
            return;
        }

        slot.CanBeReused = ready.CanBeReused;
        _pool.MarkIdle(slot, Now);
        if (slot.Ticket is not null)
        {
            Pool.Lend(slot);
            return;
        }

        Dispatch();
        if (slot.State == SlotState.Idle)
        {
            slot.Actor.Tell(new Rest());
        }
    }

    private void OnFailed(Slot slot, ContainerFailed failed)
    {
        if (slot.State == SlotState.Removing)
        {
            return;
        }

        var wasStarting = slot.State == SlotState.Starting;
        slot.State = SlotState.Removing;
        var ticket = Pool.Detach(slot);
        telemetry.ContainerReplaced(failed.Problem);
        if (failed.Fault == ContainerFault.Image)
        {
            if (_engine is EngineState.Up)
            {
                _engine = new EngineState.Down();
                (_failures, _failedAt, _lastFailure) = (_failures + 1, Now, ImageRemoved);
            }

            if (ticket is not null)
            {
                Enqueue(ticket, atFront: true);
            }

            return;
        }

        ticket?.Session.Tell(
            wasStarting
                ? new CancelSession(new Reason.Unavailable(failed.Problem))
                : new ContainerLost(ticket.Round, failed.Problem)
        );
        if (failed.Fault == ContainerFault.Start && slot.IsPooled)
        {
            CountFailure(failed.Problem);
            if (wasStarting && CannotStart)
            {
                Cancel(
                    _pool.Queue.Where(waiting => waiting.OwnContainer is null),
                    CallStatus.Unavailable,
                    failed.Problem
                );
            }
        }
    }

    private void CountFailure(string problem)
    {
        telemetry.Failed(problem, isRepeat: _failures > 0 && problem == _lastFailure);
        (_failures, _failedAt, _lastFailure) = (_failures + 1, Now, problem);
    }

    private static void Lose(Slot slot, string problem)
    {
        var ticket = Pool.Detach(slot);
        ticket?.Session.Tell(new ContainerLost(ticket.Round, problem));
        Pool.Retire(slot);
    }

    /// <summary>Prepares the engine or starts containers, once the back-off allows.</summary>
    private void Replenish()
    {
        var starts = PoolPlan.Starts(_pool.Count(), options.Pool, options.Isolation, _failures);
        if (_engine is EngineState.Preparing || (_engine is EngineState.Up && starts == 0))
        {
            return;
        }

        var allowedAt = _failedAt + PoolPlan.Backoff(_failures, _pool.Queued > 0);
        if (
            _pool.Queued == 0
            && _pool.Count(SlotState.Busy) > 0
            && _pool.Count(SlotState.Idle) > 0
            && _lentAt + HeadStart > allowedAt
        )
        {
            allowedAt = _lentAt + HeadStart;
        }

        if (allowedAt > Now)
        {
            WakeAt(allowedAt);
        }
        else if (_engine is EngineState.Up up)
        {
            for (var i = 0; i < starts; i++)
            {
                StartContainer(
                    up.Image,
                    new ContainerSpec(options.Isolation, options.Limits.Memory),
                    isPooled: true,
                    lease: null
                );
            }
        }
        else
        {
            _engine = new EngineState.Preparing();
            Task.Run(() => engine.PrepareAsync(telemetry.ImageProgressed))
                .PipeTo(
                    Self,
                    success: image => new Prepared(image),
                    failure: e => new PrepareFailed(EngineException.Describe(e))
                );
        }
    }

    private Slot StartContainer(InmateImage image, ContainerSpec spec, bool isPooled, string? lease)
    {
        var props = ActorFactory.Props(() =>
            new ContainerActor(engine, image, spec, options.Pool.StartTimeout, telemetry)
        );
        var actor = Context.Watch(Context.ActorOf(props, $"container-{++_children}"));
        return _pool.Slots[actor] = new Slot(actor, isPooled, lease);
    }

    private void OnPatrol()
    {
        var idle = _pool
            .Slots.Values.Where(slot => slot is { IsPooled: true, State: SlotState.Idle })
            .OrderBy(slot => slot.Turn)
            .ToList();
        if (
            _engine is EngineState.Up
            && idle.Exists(slot => slot.IdleSince >= _failedAt && Now - slot.IdleSince >= IEngine.PatrolInterval)
        )
        {
            _failures = 0;
        }

        var counts = _pool.Count();
        foreach (
            var slot in idle.Take(counts.Spare - PoolPlan.Wanted(counts, options.Pool, options.Isolation))
                .Where(slot => Now - slot.IdleSince >= options.Pool.IdleTimeout)
        )
        {
            Pool.Retire(slot);
        }

        if (!_isPatrolling && _life <= Life.Draining && (_engine is EngineState.Up || _pool.Slots.Count > 0))
        {
            _isPatrolling = true;
            Task.Run(engine.PatrolAsync)
                .PipeTo(
                    Self,
                    success: () => new Patrolled(null),
                    failure: e => new Patrolled(EngineException.Describe(e))
                );
        }
    }

    private void OnPatrolled(string? problem)
    {
        _isPatrolling = false;
        if (problem is null)
        {
            return;
        }

        foreach (var slot in _pool.Slots.Values)
        {
            Lose(slot, problem);
        }

        if (_engine is EngineState.Up)
        {
            _engine = new EngineState.Down();
            CountFailure(problem);
            Cancel(_pool.Queue, CallStatus.Unavailable, problem);
        }
    }

    private abstract record EngineState
    {
        public sealed record Down : EngineState;

        public sealed record Preparing : EngineState;

        public sealed record Up(InmateImage Image) : EngineState;
    }

    private sealed record Prepared(InmateImage Image) : IDeadLetterSuppression;

    private sealed record PrepareFailed(string Problem) : IDeadLetterSuppression;

    private sealed record Patrol;

    private sealed record Patrolled(string? Problem) : IDeadLetterSuppression;
}
