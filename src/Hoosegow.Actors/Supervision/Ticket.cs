using Akka.Actor;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>The supervisor's record of one call.</summary>
/// <param name="session">The call's actor.</param>
/// <param name="requester">Who made it.</param>
/// <param name="limits">Those in force for it.</param>
/// <param name="berth">Where it will run.</param>
internal sealed class Ticket(IActorRef session, Requester requester, CallLimits limits, Berth berth) : IWaiter
{
    public IActorRef Session => session;

    public Requester Requester => requester;

    public CallLimits Limits => limits;

    /// <summary>Chosen again while the call waits, whenever more is known of the image.</summary>
    public Berth Berth { get; set; } = berth;

    public string? Tenant => requester.Call.Tenant;

    public string? Lease => requester.Lease;

    /// <summary>See <see cref="AcquireAgain"/>.</summary>
    public int Round { get; set; }

    public TimeSpan WaitingSince { get; set; }

    /// <summary>Its place while it is in the queue.</summary>
    public LinkedListNode<Ticket>? Place { get; set; }

    /// <summary>Its container while it has one.</summary>
    public Slot? Slot { get; set; }

    public bool Wants(ContainerSpec kind) => Berth is Berth.Pooled pooled && pooled.Kind == kind;

    public void TellLost(string problem) => session.Tell(new ContainerLost(Round, problem));
}
