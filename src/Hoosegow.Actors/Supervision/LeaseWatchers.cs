using Akka.Actor;

namespace Hoosegow.Actors.Supervision;

/// <summary>Who has sent <see cref="WatchLease"/> to a supervisor, or to anything that stands in for one.</summary>
internal sealed class LeaseWatchers
{
    private readonly Dictionary<string, IActorRef> _watchers = [];

    public void Add(string lease, IActorRef watcher) => _watchers[lease] = watcher;

    public void Remove(string lease) => _watchers.Remove(lease);

    public void Tell(LeaseLost loss) => _watchers.GetValueOrDefault(loss.Lease)?.Tell(loss);

    /// <summary>For when the actor restarts, and forgets them.</summary>
    public void TellAll(string problem)
    {
        foreach (var (lease, watcher) in _watchers)
        {
            watcher.Tell(new LeaseLost(lease, ContainerId: null, problem));
        }
    }
}
