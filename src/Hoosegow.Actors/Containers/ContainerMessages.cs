using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Containers;

// From its parent to a container.

internal sealed record Lend(IActorRef Session, int Round) : IDeadLetterSuppression;

/// <summary>No call is waiting: watch the container until one is.</summary>
internal sealed record Rest : IDeadLetterSuppression;

internal sealed record Reclaim(byte[] Leftover) : IDeadLetterSuppression;

internal sealed record Retire : IDeadLetterSuppression;

// From a container to the session that borrows it.

/// <summary>News of one of the containers that a session has had.</summary>
internal interface IRoundMessage : IDeadLetterSuppression
{
    /// <summary>How many containers the session had given up before this one.</summary>
    int Round { get; }
}

/// <param name="Round">See <see cref="IRoundMessage.Round"/>.</param>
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
) : IRoundMessage;

// From a container to its parent.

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
