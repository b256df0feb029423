using Akka.Actor;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

internal enum QueueEnd
{
    Front,
    Back,
}

/// <summary>The calls that wait for a container, the longest wait first.</summary>
internal sealed class CallQueue
{
    private readonly LinkedList<Ticket> _tickets = [];

    public IEnumerable<Ticket> Waiting => _tickets;

    public Ticket? First => _tickets.First?.Value;

    public int Count => _tickets.Count;

    /// <summary>The calls whose turn it is, if there are so many free places.</summary>
    public Ticket[] Next(int places) => places > 0 && Count > 0 ? [.. _tickets.Take(places)] : [];

    public void Add(Ticket ticket, QueueEnd end, TimeSpan now)
    {
        if (end == QueueEnd.Front)
        {
            // Only the first call's deadline is watched, so it must be the earliest.
            ticket.WaitingSince = First?.WaitingSince ?? now;
            ticket.Place = _tickets.AddFirst(ticket);
        }
        else
        {
            ticket.WaitingSince = now;
            ticket.Place = _tickets.AddLast(ticket);
        }
    }

    /// <summary>Does nothing if the call is not in the queue.</summary>
    public void Remove(Ticket ticket)
    {
        if (ticket.Place is not { } place)
        {
            return;
        }

        _tickets.Remove(place);
        ticket.Place = null;
    }

    /// <summary>Tells a call's session to end it. If it waits, it gets no container meanwhile.</summary>
    public void Cancel(Ticket ticket, Reason reason)
    {
        Remove(ticket);
        ticket.Session.Tell(new CancelSession(reason));
    }

    public void Cancel(IEnumerable<Ticket> tickets, Reason reason)
    {
        foreach (var ticket in tickets.ToList())
        {
            Cancel(ticket, reason);
        }
    }
}
