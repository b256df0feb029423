using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Diagnostics;

namespace Hoosegow.Actors.Cluster.Callers;

// Gateway to session.

internal sealed record Placed(IActorRef Worker, long Link) : IDeadLetterSuppression;

internal sealed record EndCall(Reason Reason) : IDeadLetterSuppression;

/// <summary>
/// The call's worker has more calls than places, and another has room. If the call still waits there, the worker
/// declines it.
/// </summary>
internal sealed record Recall : IDeadLetterSuppression;

internal sealed record WorkerLost(long Link, Reason Reason) : IDeadLetterSuppression;

// Session to gateway.

/// <param name="HasRun">An attempt was made, so the time that the call may wait starts again.</param>
internal sealed record PlaceAgain(bool HasRun) : IDeadLetterSuppression;

/// <summary>The session has finished its call and is stopping, since late messages could still reach it.</summary>
internal sealed record SessionSpent : IDeadLetterSuppression;

// Anyone to gateway.

/// <summary>Answered with an array of <see cref="WorkerStatus"/>.</summary>
internal sealed record GetWorkers;

internal sealed record WorkerStatus(string Address, SandboxStatus Status);
