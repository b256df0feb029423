using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>
/// The part of a supervisor that keeps the engine prepared, and deals with its failures and those of containers. While
/// the engine is up, the <see cref="Stockist"/> fills the pool. The engine's answers come back to the supervisor as
/// <see cref="IEngineNews"/>.
/// </summary>
internal sealed class Provisioner(
    IEngine engine,
    Telemetry telemetry,
    CallQueue queue,
    Pool pool,
    Berths berths,
    Warmth warmth,
    EngineHealth health,
    Lender lender,
    Stockist stockist,
    AlarmClock clock,
    IActorRef supervisor
)
{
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
        switch (health.State)
        {
            case EngineState.Down when clock.HasReached(health.NextTry(callsAreWaiting: queue.Count > 0)):
                Prepare();
                break;
            case EngineState.Up up:
                stockist.Stock(up.Image);
                break;
        }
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

        stockist.RetireSurplus(idle);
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
        idle.IsPooledInmate
        && idle.IdleSince >= health.FailedAt
        && clock.Now - idle.IdleSince >= IEngine.PatrolInterval;

    public void OnNews(IEngineNews news)
    {
        switch (news)
        {
            case Prepared prepared:
                health.OnPrepared(prepared.Image, clock.Now);
                berths.OnPrepared(prepared.Image);
                lender.ChooseBerthsAgain();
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

        if (failed.Fault is ContainerFault.Image or ContainerFault.NoWarden)
        {
            OnWrongImage(slot, failed, ticket);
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
            OnPooledStartFailed(slot.Spec, failed.Problem, wasStarting);
        }
    }

    /// <summary>No call is the worse for it: each waits for the image, or for a container without a warden.</summary>
    private void OnWrongImage(Slot slot, ContainerFailed failed, Ticket? startedFor)
    {
        if (startedFor is not null)
        {
            lender.Enqueue(startedFor, QueueEnd.Front);
        }

        if (failed.Fault == ContainerFault.Image)
        {
            health.OnImageRemoved(clock.Now);
            return;
        }

        warmth.OnStartFailed(slot.Spec);
        health.OnWardenLayerSettled(clock.Now);
        berths.OnNoWarden(failed.Problem);
        lender.ChooseBerthsAgain();
    }

    private void OnPooledStartFailed(ContainerSpec kind, string problem, bool neverBecameReady)
    {
        var waiting = queue.Waiting.Where(ticket => ticket.Wants(kind)).ToList();
        warmth.OnStartFailed(kind);
        if (!warmth.IsVital(kind, isAwaited: waiting.Count > 0))
        {
            // As if the container had been started for the first of them.
            queue.Cancel(waiting.Take(neverBecameReady ? 1 : 0), new Reason.Unavailable(problem));
            return;
        }

        telemetry.Failed(problem, isRepeat: health.HasJustSeen(problem));
        health.OnStartFailed(problem, clock.Now);
        if (neverBecameReady && health.CannotStart(pool.HasWorkingContainer))
        {
            queue.Cancel(waiting, new Reason.Unavailable(problem));
        }
    }

    private sealed record Prepared(InmateImage Image) : IEngineNews;

    private sealed record PrepareFailed(string Problem) : IEngineNews;

    private sealed record Patrolled : IEngineNews;

    private sealed record PatrolFailed(string Problem) : IEngineNews;
}
