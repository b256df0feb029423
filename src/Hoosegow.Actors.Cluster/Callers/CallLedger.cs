using Akka.Actor;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>
/// Where each of a gateway's calls is: in the queue, or at a worker. Every move goes through here, which keeps the
/// workers' counts of places true.
/// </summary>
internal sealed class CallLedger
{
    private readonly Dictionary<IActorRef, Ticket> _bySession = [];
    private readonly Dictionary<long, Ticket> _byLink = [];

    // It starts anywhere, so that a restarted gateway does not reuse a number that a worker still has.
    private long _lastLink = Random.Shared.NextInt64(long.MaxValue / 2);

    public IReadOnlyCollection<Ticket> All => _bySession.Values;

    /// <summary>Only to be read.</summary>
    public WaitingLines<Ticket> Queue { get; } = new();

    public Ticket? Find(IActorRef session) => _bySession.GetValueOrDefault(session);

    public Ticket? Find(long link) => _byLink.GetValueOrDefault(link);

    public IEnumerable<(Ticket Ticket, Whereabouts.AtWorker Place)> Placed()
    {
        foreach (var ticket in All)
        {
            if (ticket.Whereabouts is Whereabouts.AtWorker place)
            {
                yield return (ticket, place);
            }
        }
    }

    /// <summary>A lease's call runs in the lease's place.</summary>
    public TenantTally CountPlaces(IEnumerable<WorkerView> workers)
    {
        var tally = new TenantTally();
        foreach (var ticket in _byLink.Values.Where(ticket => ticket.Lease is null))
        {
            tally.AddPlace(ticket.Tenant, isLease: false);
        }

        foreach (var tenant in workers.SelectMany(worker => worker.Leases.Select(worker.TenantOf)))
        {
            tally.AddPlace(tenant, isLease: true);
        }

        return tally;
    }

    public void Add(Ticket ticket)
    {
        _bySession[ticket.Session] = ticket;
        ticket.Whereabouts = new Whereabouts.InQueue(Queue.Add(ticket, QueueEnd.Back));
    }

    /// <summary>Moves the call from the queue to the worker, and returns the number of its new link.</summary>
    public long Place(Ticket ticket, WorkerView worker)
    {
        LeaveQueue(ticket);
        var link = ++_lastLink;
        _byLink[link] = ticket;
        ticket.Whereabouts = new Whereabouts.AtWorker(worker, link);
        worker.CallPlaced(link, ticket.Lease, ticket.Tenant);
        return link;
    }

    /// <summary>Moves the call from its worker to the front of the queue.</summary>
    public void TakeBack(Ticket ticket)
    {
        if (ticket.Whereabouts is Whereabouts.AtWorker place)
        {
            _byLink.Remove(place.Link);
            place.Worker.CallCameBack(ticket.Lease);
            ticket.Whereabouts = new Whereabouts.InQueue(Queue.Add(ticket, QueueEnd.Front));
        }
    }

    /// <summary>A call that is at a worker stays there.</summary>
    public void LeaveQueue(Ticket ticket)
    {
        if (ticket.Whereabouts is Whereabouts.InQueue queued)
        {
            Queue.Remove(queued.Node);
            ticket.Whereabouts = Whereabouts.Nowhere;
        }
    }

    /// <summary>Forgets the session's call, if it has one.</summary>
    public void Remove(IActorRef session)
    {
        if (!_bySession.Remove(session, out var ticket))
        {
            return;
        }

        LeaveQueue(ticket);
        if (ticket.Whereabouts is Whereabouts.AtWorker place)
        {
            _byLink.Remove(place.Link);
            place.Worker.CallEnded(ticket.Lease);
            Queue.OnServed(ticket.Tenant);
        }
    }
}
