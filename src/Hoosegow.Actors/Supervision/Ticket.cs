using Akka.Actor;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>The supervisor's record of one call.</summary>
/// <param name="session">The call's actor.</param>
/// <param name="requester">Who made it.</param>
/// <param name="ownContainer">Set if no pooled container will do.</param>
internal sealed class Ticket(IActorRef session, Requester requester, ContainerSpec? ownContainer)
{
    public IActorRef Session => session;

    public Requester Requester => requester;

    public ContainerSpec? OwnContainer => ownContainer;

    public string? Lease => requester.Lease;

    /// <summary>See <see cref="AcquireAgain"/>.</summary>
    public int Round { get; set; }

    public TimeSpan WaitingSince { get; set; }

    /// <summary>Its place while it is in the queue.</summary>
    public LinkedListNode<Ticket>? Place { get; set; }

    /// <summary>Its container while it has one.</summary>
    public Slot? Slot { get; set; }

    public void TellLost(string problem) => session.Tell(new ContainerLost(Round, problem));
}
