using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Cluster.Links;

/// <summary>
/// A gateway's or a worker's sessions that are between calls, kept so that a call does not pay for creating and
/// stopping an actor on both nodes. The owner watches every session, idle or not.
/// </summary>
internal sealed class IdleSessions(IActorContext owner, Props props)
{
    private const int MaxIdle = 32;

    private readonly List<IActorRef> _idle = [];

    /// <summary>The session that was returned last, or else a new one.</summary>
    public IActorRef Take()
    {
        if (_idle.Count == 0)
        {
            return owner.Watch(owner.ActorOf(props));
        }

        var session = _idle[^1];
        _idle.RemoveAt(_idle.Count - 1);
        return session;
    }

    public void Return(IActorRef session)
    {
        if (_idle.Count < MaxIdle)
        {
            _idle.Add(session);
        }
        else
        {
            owner.Stop(session);
        }
    }

    public void Forget(IActorRef stopped) => _idle.Remove(stopped);
}

/// <summary>
/// From a session that has finished its call and, since nothing more can arrive for that one, may have another.
/// </summary>
internal sealed record SessionIdle : ILocalMessage;
