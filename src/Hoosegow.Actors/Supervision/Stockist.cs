using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Supervision;

/// <summary>
/// The part of a supervisor that keeps each kind of container at its planned number. It starts those that are missing,
/// with back-off if starts keep failing, and retires those that are spare or in the way.
/// </summary>
internal sealed class Stockist(
    HoosegowOptions options,
    CallQueue queue,
    Pool pool,
    Berths berths,
    Warmth warmth,
    EngineHealth health,
    Lender lender,
    AlarmClock clock
)
{
    // A start takes every core that it can get. While another container is still warm, a short call may finish first.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(20);

    // A tenant that has a shared container waits this long for it, before one that another tenant has just used goes.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private TimeSpan NextTry => health.NextTry(callsAreWaiting: queue.Count > 0);

    /// <summary>The kinds that calls wait for come first, and then those that are only kept warm.</summary>
    public void Stock(InmateImage image)
    {
        var next = lender.NextInTurn();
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
        return clock.HasReached(since + Patience);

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

        return clock.HasReached(allowedAt);
    }

    /// <summary>Removes those of the idle containers that have long been spare.</summary>
    public void RetireSurplus(IEnumerable<Slot> idleLongestFirst)
    {
        foreach (var ofKind in idleLongestFirst.GroupBy(slot => slot.Spec))
        {
            RetireSurplus(ofKind.Key, ofKind);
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

    private bool HasIdledTooLong(Slot idle) => clock.Now - idle.IdleSince >= options.Pool.IdleTimeout;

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
}
