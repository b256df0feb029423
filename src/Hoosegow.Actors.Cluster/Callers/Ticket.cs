using Akka.Actor;
using Hoosegow.Actors.Sessions;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>A gateway's record of one call, from its admission to its result.</summary>
internal sealed class Ticket(Requester requester, IActorRef session, TimeSpan admittedAt) : IWaiter
{
    public Requester Requester => requester;

    public IActorRef Session => session;

    public string? Tenant => requester.Call.Tenant;

    public string? Lease => requester.Lease;

    public TimeSpan WaitingSince { get; set; } = admittedAt;

    public Whereabouts Whereabouts { get; set; } = Whereabouts.Nowhere;
}

internal abstract record Whereabouts
{
    /// <summary>The call waits for no worker and has none, as when it was cancelled in the queue.</summary>
    public static readonly Whereabouts Nowhere = new Withdrawn();

    public sealed record InQueue(LinkedListNode<Ticket> Node) : Whereabouts;

    public sealed record AtWorker(WorkerView Worker, long Link) : Whereabouts;

    private sealed record Withdrawn : Whereabouts;
}
