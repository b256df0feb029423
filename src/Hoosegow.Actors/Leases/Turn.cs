using Akka.Actor;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Leases;

/// <summary>
/// The call that a lease runs now. Its events are acknowledged to the session only as fast as the requester takes them.
/// </summary>
internal sealed class Turn(Requester requester, IActorRef lease)
{
    private readonly Queue<IActorRef> _owedAcknowledgements = new();

    public Requester Requester => requester;

    public void PassOn(CallEvent happened, IActorRef session)
    {
        requester.Deliver(happened, lease);
        _owedAcknowledgements.Enqueue(session);
        AcknowledgeWhatFits();
    }

    public void Acknowledged()
    {
        requester.Acknowledged();
        AcknowledgeWhatFits();
    }

    private void AcknowledgeWhatFits()
    {
        while (requester.WantsMore && _owedAcknowledgements.TryDequeue(out var session))
        {
            session.Tell(Acknowledge.Instance, lease);
        }
    }
}
