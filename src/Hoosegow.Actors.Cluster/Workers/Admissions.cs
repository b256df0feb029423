using Akka.Actor;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>A call that a worker has taken. Each gateway numbers its own links.</summary>
internal sealed record Admission(IActorRef Session, IActorRef Gateway, long Link, CallerView Caller);

/// <summary>The calls that a worker's sessions are serving, by link and by session.</summary>
internal sealed class Admissions
{
    private readonly Dictionary<(IActorRef Gateway, long Link), Admission> _byLink = [];
    private readonly Dictionary<IActorRef, Admission> _bySession = [];

    public IReadOnlyCollection<Admission> All => _bySession.Values;

    public void Add(Admission admission)
    {
        _byLink[(admission.Gateway, admission.Link)] = admission;
        _bySession[admission.Session] = admission;
    }

    public Admission? Find(IActorRef gateway, long link) => _byLink.GetValueOrDefault((gateway, link));

    public Admission? Find(IActorRef session) => _bySession.GetValueOrDefault(session);

    public void Remove(Admission admission)
    {
        _byLink.Remove((admission.Gateway, admission.Link));
        _bySession.Remove(admission.Session);
    }
}
