using Akka.Actor;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Supervision;

/// <summary>A supervisor's containers, from their start until their actors have stopped.</summary>
/// <param name="startActor">Starts the actor of a new container.</param>
/// <param name="watchers">Told when a lease's container goes.</param>
internal sealed class Pool(Func<InmateImage, ContainerSpec, IActorRef> startActor, LeaseWatchers watchers)
{
    private readonly Dictionary<IActorRef, Slot> _slots = [];
    private long _turn;

    public bool IsEmpty => _slots.Count == 0;

    /// <summary>Whether a pooled inmate has started and is still in use.</summary>
    public bool HasWorkingContainer =>
        _slots.Values.Any(slot => slot.IsPooledInmate && slot.State is not (SlotState.Starting or SlotState.Removing));

    public bool IsStartingBareWarden =>
        _slots.Values.Any(slot => slot is { State: SlotState.Starting, Spec.IsBareWarden: true });

    /// <summary>Places taken by calls and leases.</summary>
    public int Running => Count(kind: null, waiting: 0).Running;

    public void StartPooled(int count, InmateImage image, ContainerSpec spec)
    {
        for (var i = 0; i < count; i++)
        {
            var actor = startActor(image, spec);
            _slots[actor] = new Slot(actor, spec, watchers) { IsPooled = true };
        }
    }

    /// <summary>Starts a container that only this call, or its lease, will use.</summary>
    public void StartFor(Ticket ticket, InmateImage image, ContainerSpec spec)
    {
        var actor = startActor(image, spec);
        var slot = new Slot(actor, spec, watchers) { Lease = ticket.Lease };
        _slots[actor] = slot;
        slot.ReserveFor(ticket);
    }

    public Slot? Find(IActorRef actor) => _slots.GetValueOrDefault(actor);

    public Slot? HeldBy(string? lease)
    {
        if (lease is null)
        {
            return null;
        }

        return _slots.Values.FirstOrDefault(slot => slot.Lease == lease && slot.State != SlotState.Removing);
    }

    public void MarkIdle(Slot slot, TimeSpan now)
    {
        slot.State = SlotState.Idle;
        slot.IdleSince = now;
        slot.Turn = ++_turn;
    }

    /// <summary>
    /// The container that served last, so that the others can go idle and be removed. Among unused ones the oldest,
    /// which has had the most time to warm up.
    /// </summary>
    public Slot? BestIdle(ContainerSpec kind, string? tenant)
    {
        Slot? best = null;
        foreach (var slot in _slots.Values)
        {
            var fits = slot.IsFree && slot.Spec == kind && !slot.IsKeptFrom(tenant);
            if (fits && (best is null || Rank(slot) > Rank(best)))
            {
                best = slot;
            }
        }

        return best;

        static long Rank(Slot slot) => slot.Calls > 0 ? slot.Turn : -slot.Turn;
    }

    public List<Slot> IdleLongestFirst() => [.. _slots.Values.Where(slot => slot.IsFree).OrderBy(slot => slot.Turn)];

    public int Count(SlotState state) => _slots.Values.Count(slot => slot.State == state);

    public int Count(Func<Slot, bool> condition) => _slots.Values.Count(condition);

    public TenantTally CountPlaces()
    {
        var tally = new TenantTally();
        foreach (var slot in _slots.Values.Where(slot => slot.TakesPlace))
        {
            tally.AddPlace(slot.Tenant, isLease: slot.Lease is not null);
        }

        return tally;
    }

    /// <summary>In one pass, since this runs several times for each call.</summary>
    /// <param name="kind">Null where only the totals matter.</param>
    /// <param name="waiting">See <see cref="PoolCounts.Waiting"/>.</param>
    public PoolCounts Count(ContainerSpec? kind, int waiting)
    {
        var running = 0;
        var busy = 0;
        var spare = 0;
        var starting = 0;
        foreach (var slot in _slots.Values)
        {
            if (slot.State == SlotState.Removing)
            {
                continue;
            }

            var isBusy = slot.State == SlotState.Busy;
            var isOfKind = slot.IsPooled && slot.Spec == kind;
            running += slot.TakesPlace ? 1 : 0;
            busy += isOfKind && isBusy ? 1 : 0;
            spare += isOfKind && !isBusy ? 1 : 0;
            starting += slot.State == SlotState.Starting ? 1 : 0;
        }

        return new PoolCounts(waiting, running, busy, spare, starting, Total: _slots.Count);
    }

    public void RetireSpare(ContainerSpec kind)
    {
        foreach (var slot in _slots.Values.Where(slot => slot is { IsPooled: true, Ticket: null } && slot.Spec == kind))
        {
            slot.Retire();
        }
    }

    public void RetireUnused(string why)
    {
        foreach (var slot in _slots.Values.Where(slot => slot.Ticket is null))
        {
            slot.Retire(why);
        }
    }

    public void LoseAll(string problem)
    {
        foreach (var slot in _slots.Values)
        {
            slot.Lose(problem);
        }
    }

    /// <summary>Forgets a container whose actor has stopped.</summary>
    public Slot? Remove(IActorRef actor) => _slots.Remove(actor, out var slot) ? slot : null;
}
