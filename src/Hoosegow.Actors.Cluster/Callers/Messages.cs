using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Diagnostics;

namespace Hoosegow.Actors.Cluster.Callers;

// Gateway to session.

internal sealed record Placed(IActorRef Worker, long Link) : ILocalMessage;

internal sealed record EndCall(Reason Reason) : ILocalMessage;

/// <summary>
/// The call's worker has more calls than places, and another has room. If the call still waits there, the worker
/// declines it.
/// </summary>
internal sealed record Recall : ILocalMessage;

internal sealed record WorkerLost(long Link, Reason Reason) : ILocalMessage;

// Session to gateway.

/// <param name="HasRun">An attempt was made, so the time that the call may wait starts again.</param>
internal sealed record PlaceAgain(bool HasRun) : ILocalMessage;

/// <summary>The session has finished its call and is stopping, since late messages could still reach it.</summary>
internal sealed record SessionSpent : ILocalMessage;

// Anyone to gateway.

/// <summary>Answered with an array of <see cref="WorkerStatus"/>.</summary>
internal sealed record GetWorkers : ILocalMessage;

internal sealed record WorkerStatus(string Address, SandboxStatus Status);
