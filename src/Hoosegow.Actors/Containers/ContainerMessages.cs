using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Containers;

// From its parent to a container.

internal sealed record Lend(IActorRef Session, int Round, CallNeeds Needs) : ILocalMessage;

/// <summary>No call is waiting: watch the container until one is.</summary>
internal sealed record Rest : ILocalMessage;

internal sealed record Reclaim(byte[] Leftover, bool RanOutOfMemory) : ILocalMessage;

internal sealed record Retire : ILocalMessage;

// From a container to the session that borrows it.

/// <summary>News of one of the containers that a session has had.</summary>
internal interface IRoundMessage : ILocalMessage
{
    /// <summary>How many containers the session had given up before this one.</summary>
    int Round { get; }
}

/// <param name="Round">See <see cref="IRoundMessage.Round"/>.</param>
/// <param name="Container">The session reads and writes it until it ends.</param>
/// <param name="Spec">What it was created as.</param>
/// <param name="Bundles">What its warden holds.</param>
/// <param name="IsGreeted">Whether the runner has said "ready".</param>
/// <param name="TakesTerms">See <see cref="GreetingRules.TakesTerms"/>.</param>
/// <param name="HasRunOutOfMemory">Whether an earlier call did. The engine's flag for that is never cleared.</param>
/// <param name="Unread">What a classic inmate wrote before the call.</param>
/// <param name="PendingRead">A read that was under way.</param>
internal sealed record ContainerLent(
    int Round,
    IContainer Container,
    ContainerSpec Spec,
    KeptBundles Bundles,
    bool IsGreeted,
    bool TakesTerms,
    bool HasRunOutOfMemory,
    IReadOnlyList<Chunk> Unread,
    Task<Chunk>? PendingRead
) : IRoundMessage;

/// <summary>The runner cannot take the call, and has not seen it. The container stays fit for others.</summary>
internal sealed record ContainerUnfit(int Round, string Problem) : IRoundMessage;

// From a container to its parent.

internal sealed record ContainerReady(string ContainerId, bool CanBeReused) : ILocalMessage;

/// <summary>The container is being removed, and nobody asked for that.</summary>
internal sealed record ContainerFailed(string Problem, ContainerFault Fault) : ILocalMessage;

internal enum ContainerFault
{
    /// <summary>It never became usable, or died at once.</summary>
    Start,

    /// <summary>The image is gone from the engine.</summary>
    Image,

    /// <summary>The engine cannot add a warden to the image.</summary>
    NoWarden,

    /// <summary>It was spoiled later, which says nothing about the next one.</summary>
    Spoiled,
}
