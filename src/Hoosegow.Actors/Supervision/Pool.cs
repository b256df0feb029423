using Akka.Actor;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

internal enum SlotState
{
    Starting,
    Idle,
    Busy,
    Resetting,
    Removing,
}

/// <summary>The supervisor's record of one container.</summary>
internal sealed class Slot(IActorRef actor, bool isPooled, string? lease)
{
    public IActorRef Actor { get; } = actor;

    /// <summary>False for a container that was started for one call or lease.</summary>
    public bool IsPooled { get; } = isPooled;

    public string? Lease { get; } = lease;

    public SlotState State { get; set; }

    public Ticket? Ticket { get; set; }

    public bool CanBeReused { get; set; }

    public int Calls { get; set; }

    public TimeSpan IdleSince { get; set; }

    /// <summary>Orders idle containers by when they became free, where the clock is too coarse to.</summary>
    public long Turn { get; set; }
}

/// <summary>The supervisor's record of one call.</summary>
/// <param name="session">The call's actor.</param>
/// <param name="requester">Who made it.</param>
/// <param name="ownContainer">Set if no pooled container will do.</param>
internal sealed class Ticket(IActorRef session, Requester requester, ContainerSpec? ownContainer)
{
    public IActorRef Session { get; } = session;

    public Requester Requester { get; } = requester;

    public string? Lease { get; } = (requester.Call as Call)?.Lease;

    public ContainerSpec? OwnContainer { get; } = ownContainer;

    public int Round { get; set; }

    public TimeSpan WaitingSince { get; set; }

    public LinkedListNode<Ticket>? Place { get; set; }

    public Slot? Slot { get; set; }
}

/// <summary>The supervisor's books: its containers, its calls, and the queue between them.</summary>
internal sealed class Pool
{
    private readonly LinkedList<Ticket> _queue = [];
    private int _waitingForPooled;
    private long _turn;

    public Dictionary<IActorRef, Slot> Slots { get; } = [];

    public Dictionary<IActorRef, Ticket> Tickets { get; } = [];

    public Ticket? Next => _queue.First?.Value;

    public int Queued => _queue.Count;

    public IEnumerable<Ticket> Queue => _queue;

    public void Enqueue(Ticket ticket, TimeSpan now, bool atFront)
    {
        ticket.WaitingSince = atFront && Next is { } first ? first.WaitingSince : now;
        ticket.Place = atFront ? _queue.AddFirst(ticket) : _queue.AddLast(ticket);
        _waitingForPooled += ticket.OwnContainer is null ? 1 : 0;
    }

    public void Dequeue(Ticket ticket)
    {
        if (ticket.Place is { } place)
        {
            _queue.Remove(place);
            ticket.Place = null;
            _waitingForPooled -= ticket.OwnContainer is null ? 1 : 0;
        }
    }

    public void Assign(Ticket ticket, Slot slot)
    {
        Dequeue(ticket);
        (ticket.Slot, slot.Ticket) = (slot, ticket);
    }

    public static void Lend(Slot slot)
    {
        slot.State = SlotState.Busy;
        slot.Calls++;
        slot.Actor.Tell(new Lend(slot.Ticket!.Session, slot.Ticket.Round));
    }

    public void MarkIdle(Slot slot, TimeSpan now) =>
        (slot.State, slot.IdleSince, slot.Turn) = (SlotState.Idle, now, ++_turn);

    /// <summary>Parts a container from its call, and returns the call.</summary>
    public static Ticket? Detach(Slot slot)
    {
        var ticket = slot.Ticket;
        slot.Ticket = null;
        ticket?.Slot = null;
        return ticket;
    }

    public static void Retire(Slot slot)
    {
        if (slot.State != SlotState.Removing)
        {
            slot.State = SlotState.Removing;
            slot.Actor.Tell(new Retire());
        }
    }

    public Slot? HeldBy(string? lease) =>
        lease is null
            ? null
            : Slots.Values.FirstOrDefault(slot => slot.Lease == lease && slot.State != SlotState.Removing);

    /// <summary>
    /// The container that served last, so that the others can go idle and be removed. Among unused ones the oldest,
    /// which has had the most time to warm up.
    /// </summary>
    public Slot? BestIdle()
    {
        Slot? best = null;
        foreach (var slot in Slots.Values)
        {
            if (slot is { IsPooled: true, State: SlotState.Idle } && (best is null || Rank(slot) > Rank(best)))
            {
                best = slot;
            }
        }

        return best;

        static long Rank(Slot slot) => slot.Calls > 0 ? slot.Turn : -slot.Turn;
    }

    public PoolCounts Count()
    {
        var (running, busy, spare, starting) = (0, 0, 0, 0);
        foreach (var slot in Slots.Values)
        {
            starting += slot.State == SlotState.Starting ? 1 : 0;
            if (slot.State != SlotState.Removing)
            {
                running += slot.State == SlotState.Busy || !slot.IsPooled ? 1 : 0;
                busy += slot is { IsPooled: true, State: SlotState.Busy } ? 1 : 0;
                spare += slot is { IsPooled: true, State: not SlotState.Busy } ? 1 : 0;
            }
        }

        return new PoolCounts(_waitingForPooled, running, busy, spare, starting, Slots.Count);
    }

    public int Count(SlotState state) => Slots.Values.Count(slot => slot.State == state);
}
