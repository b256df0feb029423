using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Supervision;

// Supervisor to session.

internal sealed record CancelSession(CallStatus Status, string Message) : IDeadLetterSuppression;

/// <summary>The container that the session has, or was about to get, is gone.</summary>
internal sealed record ContainerLost(int Round, string Problem) : IDeadLetterSuppression;

// Session to supervisor.

/// <summary>
/// Gives up the session's container, if any, and puts it at the front of the queue. Both sides count these as
/// rounds, so the session can ignore news of a container that it has already given up.
/// </summary>
internal sealed record AcquireAgain : IDeadLetterSuppression;

/// <param name="Reuse">Set if the runner finished the call in good order.</param>
/// <param name="WasServed">Whether an inmate took the call, which shows that the image works.</param>
internal sealed record SessionEnded(Reuse? Reuse, bool WasServed) : IDeadLetterSuppression;

internal sealed record Reuse(byte[] Leftover, bool IsTainted);

// Supervisor to container.

internal sealed record Lend(IActorRef Session, int Round) : IDeadLetterSuppression;

/// <summary>No call is waiting: watch the container until one is.</summary>
internal sealed record Rest : IDeadLetterSuppression;

internal sealed record Reclaim(byte[] Leftover) : IDeadLetterSuppression;

internal sealed record Retire : IDeadLetterSuppression;

// Container to session.

/// <param name="Round">See <see cref="AcquireAgain"/>.</param>
/// <param name="Container">The session reads and writes it until it ends.</param>
/// <param name="IsGreeted">Whether the runner has said "ready".</param>
/// <param name="Unread">What a classic inmate wrote before the call.</param>
/// <param name="PendingRead">A read that was under way.</param>
internal sealed record ContainerLent(
    int Round,
    IContainer Container,
    bool IsGreeted,
    IReadOnlyList<Chunk> Unread,
    Task<Chunk>? PendingRead
) : IDeadLetterSuppression;

// Container to supervisor.

internal sealed record ContainerReady(bool CanBeReused) : IDeadLetterSuppression;

/// <summary>The container is being removed, and nobody asked for that.</summary>
internal sealed record ContainerFailed(string Problem, ContainerFault Fault) : IDeadLetterSuppression;

internal enum ContainerFault
{
    /// <summary>It never became usable, or died at once.</summary>
    Start,

    /// <summary>The image is gone from the engine.</summary>
    Image,

    /// <summary>It was spoiled later, which says nothing about the next one.</summary>
    Spoiled,
}

// To a supervisor, or to anything that stands in for one.

/// <summary>Rejects new calls, lets running ones finish for a bounded time, then answers <see cref="Akka.Done"/>.</summary>
internal sealed record Drain(TimeSpan? AtMost = null);

internal sealed record EndLease(string Lease) : IDeadLetterSuppression;

/// <summary>Rejects those of the sender's calls that are in the supervisor's queue. One that has a container goes on.</summary>
internal sealed record RejectIfQueued : IDeadLetterSuppression;

internal sealed record GetStatus;

/// <param name="Problem">Why calls cannot be taken now, or null if they can.</param>
/// <param name="Capacity">How many calls can run at once.</param>
/// <param name="Running">How many do, with idle leases counted in.</param>
/// <param name="Queued">How many wait.</param>
/// <param name="Idle">Containers that are ready for a call.</param>
/// <param name="Starting">Containers that are starting, or cleaning up after a call.</param>
/// <param name="Removing">Containers on their way out.</param>
internal sealed record SandboxStatus(
    string? Problem,
    int Capacity,
    int Running,
    int Queued,
    int Idle = 0,
    int Starting = 0,
    int Removing = 0
);
