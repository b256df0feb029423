using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>
/// The part of a supervisor that keeps the engine prepared and the pool at its planned size. A container that fails is
/// replaced, with back-off if starts keep failing. The engine's answers come back to the supervisor as
/// <see cref="IEngineNews"/>.
/// </summary>
internal sealed class Provisioner(
    HoosegowOptions options,
    IEngine engine,
    Telemetry telemetry,
    CallQueue queue,
    Pool pool,
    EngineHealth health,
    Lender lender,
    AlarmClock clock,
    IActorRef supervisor
)
{
    // A start takes every core that it can get. While another container is still warm, a short call may finish first.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(20);

    private bool _awaitsPatrol;

    public interface IEngineNews : ILocalMessage;

    /// <summary>Why no container can be had now, or null if one can.</summary>
    public string? Problem()
    {
        if (health.Problem(clock.Now, pool.HasWorkingContainer) is { } problem)
        {
            return problem;
        }

        return health.State is EngineState.Up ? null : "The image is being prepared.";
    }

    /// <summary>Prepares the engine or starts containers, once the back-off allows.</summary>
    public void Replenish()
    {
        var starts = PoolPlan.Starts(pool.Count(queue), options.Pool, options.Isolation, health.Failures);
        switch (health.State)
        {
            case EngineState.Down when MayStartNow():
                Prepare();
                break;
            case EngineState.Up up when starts > 0 && MayStartNow():
                pool.StartPooled(starts, up.Image, new ContainerSpec(options.Isolation, options.Limits.Memory));
                break;
        }
    }

    /// <summary>If not, the supervisor is woken when the time has come.</summary>
    private bool MayStartNow()
    {
        var allowedAt = health.NextTry(callsAreWaiting: queue.Count > 0);
        var canWait = queue.Count == 0 && pool.Count(SlotState.Busy) > 0 && pool.Count(SlotState.Idle) > 0;
        if (canWait)
        {
            allowedAt = Durations.Max(allowedAt, lender.LastLentAt + HeadStart);
        }

        if (allowedAt <= clock.Now)
        {
            return true;
        }

        clock.RingAt(allowedAt);
        return false;
    }

    private void Prepare()
    {
        health.OnPreparing();
        Task.Run(() => engine.PrepareAsync(telemetry.ImageProgressed))
            .PipeTo(
                supervisor,
                success: image => new Prepared(image),
                failure: error => new PrepareFailed(EngineException.Describe(error))
            );
    }

    /// <summary>Removes containers that have long been spare, and checks that the engine still answers.</summary>
    public void Patrol()
    {
        var idle = pool.IdleLongestFirst();
        if (health.State is EngineState.Up && idle.Exists(HasOutlivedLastFailure))
        {
            health.OnProofOfWork();
        }

        var counts = pool.Count(queue);
        var surplus = counts.Spare - PoolPlan.Wanted(counts, options.Pool, options.Isolation);
        foreach (var slot in idle.Take(surplus).Where(HasIdledTooLong))
        {
            slot.Retire();
        }

        if (!_awaitsPatrol && (health.State is EngineState.Up || !pool.IsEmpty))
        {
            _awaitsPatrol = true;
            Task.Run(engine.PatrolAsync)
                .PipeTo(
                    supervisor,
                    success: () => new Patrolled(),
                    failure: error => new PatrolFailed(EngineException.Describe(error))
                );
        }
    }

    private bool HasOutlivedLastFailure(Slot idle) =>
        idle.IdleSince >= health.FailedAt && clock.Now - idle.IdleSince >= IEngine.PatrolInterval;

    private bool HasIdledTooLong(Slot idle) => clock.Now - idle.IdleSince >= options.Pool.IdleTimeout;

    public void OnNews(IEngineNews news)
    {
        switch (news)
        {
            case Prepared prepared:
                health.OnPrepared(prepared.Image, clock.Now);
                telemetry.EngineReady(prepared.Image.Name);
                break;
            case PrepareFailed failed:
                OnEngineDown(failed.Problem);
                break;
            case Patrolled:
                _awaitsPatrol = false;
                break;
            case PatrolFailed failed:
                _awaitsPatrol = false;
                OnEngineSilent(failed.Problem);
                break;
        }
    }

    private void OnEngineSilent(string problem)
    {
        pool.LoseAll(problem);
        if (health.State is EngineState.Up)
        {
            OnEngineDown(problem);
        }
    }

    private void OnEngineDown(string problem)
    {
        telemetry.Failed(problem, isRepeat: health.HasJustSeen(problem));
        health.OnEngineFailed(problem, clock.Now);
        queue.Cancel(queue.Waiting, new Reason.Unavailable(problem));
    }

    /// <summary>A container is on its way out, and nobody asked for that.</summary>
    public void OnFailed(Slot slot, ContainerFailed failed)
    {
        if (slot.State == SlotState.Removing)
        {
            return;
        }

        var wasStarting = slot.State == SlotState.Starting;
        var ticket = slot.Detach();
        slot.MarkRemoving(failed.Problem);
        telemetry.ContainerReplaced(failed.Problem);

        if (failed.Fault == ContainerFault.Image)
        {
            OnImageRemoved(ticket);
            return;
        }

        if (wasStarting)
        {
            ticket?.Session.Tell(new CancelSession(new Reason.Unavailable(failed.Problem)));
        }
        else
        {
            ticket?.TellLost(failed.Problem);
        }

        if (failed.Fault == ContainerFault.Start && slot.IsPooled)
        {
            OnPooledStartFailed(failed.Problem, wasStarting);
        }
    }

    private void OnImageRemoved(Ticket? startedFor)
    {
        health.OnImageRemoved(clock.Now);
        if (startedFor is not null)
        {
            lender.Enqueue(startedFor, QueueEnd.Front);
        }
    }

    private void OnPooledStartFailed(string problem, bool neverBecameReady)
    {
        telemetry.Failed(problem, isRepeat: health.HasJustSeen(problem));
        health.OnStartFailed(problem, clock.Now);
        if (neverBecameReady && health.CannotStart(pool.HasWorkingContainer))
        {
            queue.Cancel(queue.Waiting.Where(ticket => ticket.OwnContainer is null), new Reason.Unavailable(problem));
        }
    }

    private sealed record Prepared(InmateImage Image) : IEngineNews;

    private sealed record PrepareFailed(string Problem) : IEngineNews;

    private sealed record Patrolled : IEngineNews;

    private sealed record PatrolFailed(string Problem) : IEngineNews;
}
