using Akka.Actor;
using Akka.Cluster;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>
/// The part of a gateway that keeps its roster true, from the cluster's events and by polling. Any one node can have
/// the cluster call a worker unreachable, so a worker is given up only if it does not answer this node either.
/// </summary>
/// <param name="gateway">The actor that gets the events and the answers, and passes them in.</param>
/// <param name="workerName">The name of the worker actor on every node.</param>
/// <param name="roster">What is kept true.</param>
/// <param name="onLost">Told of a worker that has been taken off the roster.</param>
internal sealed class Scout(
    IActorContext gateway,
    string workerName,
    WorkerRoster roster,
    Action<WorkerView, Reason> onLost
)
{
    private readonly Akka.Cluster.Cluster _cluster = Akka.Cluster.Cluster.Get(gateway.System);

    public void Start() =>
        _cluster.Subscribe(
            gateway.Self,
            ClusterEvent.InitialStateAsEvents,
            typeof(ClusterEvent.IMemberEvent),
            typeof(ClusterEvent.IReachabilityEvent)
        );

    public void Stop() => _cluster.Unsubscribe(gateway.Self);

    public void OnClusterEvent(ClusterEvent.IClusterDomainEvent change)
    {
        switch (change)
        {
            case ClusterEvent.IMemberEvent joined and (ClusterEvent.MemberUp or ClusterEvent.MemberWeaklyUp):
                Add(joined.Member);
                break;
            case ClusterEvent.ReachableMember { Member.Status: MemberStatus.Up or MemberStatus.WeaklyUp } back:
                roster.Find(back.Member.Address)?.IsSuspected = false;
                Add(back.Member);
                break;
            case ClusterEvent.MemberLeft leaving:
                roster.Find(leaving.Member.Address)?.BeganLeaving();
                break;
            case ClusterEvent.UnreachableMember suspect:
                roster.Find(suspect.Member.Address)?.IsSuspected = true;
                RemoveUnreachable();
                break;
            case ClusterEvent.IMemberEvent gone and (ClusterEvent.MemberDowned or ClusterEvent.MemberRemoved):
                Remove(gone.Member.Address, new ClusterReason.WorkerLeft(gone.Member.Address));
                break;
        }
    }

    public void PollAll()
    {
        foreach (var worker in roster.All)
        {
            worker.Polled();
            Poll(worker);
        }

        RemoveUnreachable();
    }

    /// <summary>A node has shown that it has a worker actor, and so can read our messages.</summary>
    public void OnFound(IActorRef actor)
    {
        if (Find(actor) is { HasReported: false } worker)
        {
            actor.Tell(new Poll([.. worker.Leases]), gateway.Self);
        }
    }

    public void OnLoad(IActorRef worker, Load load) => Find(worker)?.Reported(worker, load);

    /// <summary>What the roster has on this actor's node.</summary>
    public WorkerView? Find(IActorRef worker)
    {
        var address = worker.Path.Address;
        return roster.Find(address.HasLocalScope ? _cluster.SelfAddress : address);
    }

    /// <summary>A worker ends a lease when a poll no longer names it.</summary>
    public void EndLease(string lease)
    {
        if (roster.HolderOf(lease) is { } worker)
        {
            worker.EndLease(lease);
            Poll(worker);
        }
    }

    private void Add(Member member)
    {
        if (roster.Add(member.Address, member.Roles) is { } worker)
        {
            Poll(worker);
        }
    }

    private void RemoveUnreachable()
    {
        foreach (var worker in roster.All.Where(each => each.IsUnreachable).ToList())
        {
            Remove(worker.Address, new ClusterReason.WorkerUnreachable(worker.Address));
        }
    }

    private void Remove(Address node, Reason reason)
    {
        if (roster.Remove(node) is { } worker)
        {
            onLost(worker, reason);
        }
    }

    /// <summary>A node without Hoosegow would log every poll as an error, but any node can answer Identify.</summary>
    private void Poll(WorkerView worker)
    {
        var path = new RootActorPath(worker.Address) / "user" / workerName;
        object question = worker.HasReported ? new Poll([.. worker.Leases]) : new Identify(workerName);
        gateway.ActorSelection(path).Tell(question, gateway.Self);
    }
}
