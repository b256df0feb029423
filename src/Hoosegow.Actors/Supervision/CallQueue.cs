using Akka.Actor;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>The calls that wait for a container.</summary>
internal sealed class CallQueue(WaitingLines<Ticket> lines, Fairness<Ticket> fairness)
{
    public IEnumerable<Ticket> Waiting => lines.All;

    public Ticket? LongestWaiting => lines.LongestWaiting;

    public int Count => lines.Count;

    /// <summary>The calls whose turn it is, if there are so many free places.</summary>
    public Ticket[] Next(int places) => fairness.Next(places);

    public void Add(Ticket ticket, QueueEnd end, TimeSpan now)
    {
        // Only the first call's deadline is watched, so it must be the earliest.
        var overtaken = end == QueueEnd.Front ? lines.FirstOf(ticket.Tenant) : null;
        ticket.WaitingSince = overtaken?.WaitingSince ?? now;
        ticket.Place = lines.Add(ticket, end);
    }

    /// <summary>The call has had its container, so other tenants come first.</summary>
    public void OnServed(Ticket ticket) => lines.OnServed(ticket.Tenant);

    /// <summary>Does nothing if the call is not in the queue.</summary>
    public void Remove(Ticket ticket)
    {
        if (ticket.Place is not { } place)
        {
            return;
        }

        lines.Remove(place);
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
