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
    Berths berths,
    Warmth warmth,
    EngineHealth health,
    Lender lender,
    AlarmClock clock,
    IActorRef supervisor
)
{
    // A start takes every core that it can get. While another container is still warm, a short call may finish first.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(20);

    // A tenant that has a shared container waits this long for it, before one that another tenant has just used goes.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private bool _awaitsPatrol;

    public interface IEngineNews : ILocalMessage;

    private TimeSpan NextTry => health.NextTry(callsAreWaiting: queue.Count > 0);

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
            case EngineState.Down when MayStartAt(NextTry):
                Prepare();
                break;
            case EngineState.Up up:
                Stock(up.Image, lender.NextInTurn());
                break;
        }
    }

    /// <summary>The kinds that calls wait for come first, and then those that are only kept warm.</summary>
    private void Stock(InmateImage image, Ticket[] next)
    {
        var awaited = next.Select(ticket => ticket.Berth).OfType<Berth.Pooled>().Select(pooled => pooled.Kind);
        foreach (var kind in next.Length == 0 ? warmth.Kinds : awaited.Union(warmth.Kinds))
        {
            var backsOff = !kind.IsBareWarden;
            var failures = backsOff ? health.Failures : 0;
            var starts = PoolPlan.Starts(CountOf(kind, next), options.Pool, kind.Isolation, warmth.Of(kind), failures);
            if (starts > 0 && MayStartAt(backsOff ? NextTry : TimeSpan.Zero))
            {
                pool.StartPooled(starts, image, kind);
            }
        }

        if (next.Length > 0)
        {
            MakeRoom(next);
        }
    }

    /// <summary>Idle containers of other kinds or tenants must not keep a call from getting one of its own.</summary>
    private void MakeRoom(Ticket[] next)
    {
        var isFull = pool.Count(kind: null, waiting: 0).Total >= PoolPlan.MostContainers(options.Pool);
        if (!isFull || pool.Count(SlotState.Removing) > 0 || pool.IdleLongestFirst() is not [var unused, ..])
        {
            return;
        }

        if (next.Any(ticket => NeedsStart(ticket, next) && MayDisplace(ticket, unused)))
        {
            unused.Retire();
        }
    }

    private bool NeedsStart(Ticket ticket, Ticket[] next) =>
        ticket.Berth is not Berth.Pooled pooled || CountOf(pooled.Kind, next) is var now && now.Spare < now.Waiting;

    /// <summary>Tenants that take turns would otherwise keep replacing each other's containers.</summary>
    private bool MayDisplace(Ticket ticket, Slot unused)
    {
        var isOfOtherTenant = ticket.Wants(unused.Spec) && unused.IsKeptFrom(ticket.Tenant);
        if (!isOfOtherTenant || pool.Count(IsComingBack) == 0)
        {
            return true;
        }

        var since = unused.IdleSince < ticket.WaitingSince ? unused.IdleSince : ticket.WaitingSince;
        return HasCome(since + Patience);

        bool IsComingBack(Slot slot) => slot.TakesPlace && slot.Spec == unused.Spec && slot.Tenant == ticket.Tenant;
    }

    private PoolCounts CountOf(ContainerSpec kind, Ticket[] next)
    {
        var counts = pool.Count(kind, waiting: next.Count(ticket => ticket.Wants(kind)));
        var mayHaveOwners = kind.Isolation == Isolation.Shared && counts is { Waiting: > 0, Spare: > 0 };
        return mayHaveOwners ? WithoutOtherTenants(counts, kind, next) : counts;
    }

    /// <summary>To the calls that wait, a container that is kept from all of them is as good as busy.</summary>
    private PoolCounts WithoutOtherTenants(PoolCounts counts, ContainerSpec kind, Ticket[] next)
    {
        var waiting = next.Where(ticket => ticket.Wants(kind));
        var kept = pool.Count(slot =>
            slot.IsFree && slot.Spec == kind && waiting.All(ticket => slot.IsKeptFrom(ticket.Tenant))
        );
        return counts with { Spare = counts.Spare - kept, Busy = counts.Busy + kept };
    }

    private bool MayStartAt(TimeSpan allowedAt)
    {
        var canWait = queue.Count == 0 && pool.Count(SlotState.Busy) > 0 && pool.Count(SlotState.Idle) > 0;
        if (canWait)
        {
            allowedAt = Durations.Max(allowedAt, lender.LastLentAt + HeadStart);
        }

        return HasCome(allowedAt);
    }

    /// <summary>If not, the supervisor is woken when it has.</summary>
    private bool HasCome(TimeSpan moment)
    {
        if (moment <= clock.Now)
        {
            return true;
        }

        clock.RingAt(moment);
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

        foreach (var ofKind in idle.GroupBy(slot => slot.Spec))
        {
            RetireSurplus(ofKind.Key, ofKind);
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

    private void RetireSurplus(ContainerSpec kind, IEnumerable<Slot> idleLongestFirst)
    {
        var counts = CountOf(kind, lender.NextInTurn());
        var surplus = counts.Spare - PoolPlan.Wanted(counts, options.Pool, kind.Isolation, warmth.Of(kind));

        // One that only a tenant can use is no good as a warm one.
        var ofTenants = idleLongestFirst.Where(slot => slot.IsKeptFrom(tenant: null));
        foreach (var slot in idleLongestFirst.Take(surplus).Union(ofTenants).Where(HasIdledTooLong))
        {
            slot.Retire();
        }
    }

    /// <summary>Containers that were started on the chance of an inmate must not hold up commands.</summary>
    public void OnAdmitted(Ticket ticket)
    {
        var servedOnlyCommands = warmth.ServesOnlyCommands;
        warmth.OnAdmitted(ticket);
        if (warmth.ServesOnlyCommands && !servedOnlyCommands && health.State is EngineState.Up)
        {
            pool.RetireSpare(berths.Inmates);
        }
    }

    private bool HasOutlivedLastFailure(Slot idle) =>
        idle.IsPooledInmate
        && idle.IdleSince >= health.FailedAt
        && clock.Now - idle.IdleSince >= IEngine.PatrolInterval;

    private bool HasIdledTooLong(Slot idle) => clock.Now - idle.IdleSince >= options.Pool.IdleTimeout;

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
