using Akka.Actor;
using Akka.Cluster;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>The part of a gateway that keeps its roster true, from the cluster's events and by polling.</summary>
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
                Add(back.Member);
                break;
            case ClusterEvent.MemberLeft leaving:
                roster.Find(leaving.Member.Address)?.BeganLeaving();
                break;
            case ClusterEvent.UnreachableMember lost:
                Remove(lost.Member, new ClusterReason.WorkerUnreachable(lost.Member.Address));
                break;
            case ClusterEvent.IMemberEvent gone and (ClusterEvent.MemberDowned or ClusterEvent.MemberRemoved):
                Remove(gone.Member, new ClusterReason.WorkerLeft(gone.Member.Address));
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
    }

    public void OnLoad(IActorRef worker, Load load)
    {
        var address = worker.Path.Address;
        var node = address.HasLocalScope ? _cluster.SelfAddress : address;
        roster.Find(node)?.Reported(worker, load);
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

    private void Remove(Member member, Reason reason)
    {
        if (roster.Remove(member.Address) is { } worker)
        {
            onLost(worker, reason);
        }
    }

    private void Poll(WorkerView worker)
    {
        var path = new RootActorPath(worker.Address) / "user" / workerName;
        gateway.ActorSelection(path).Tell(new Poll([.. worker.Leases]), gateway.Self);
    }
}
