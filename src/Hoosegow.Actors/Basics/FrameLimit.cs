using Akka.Actor;

namespace Hoosegow.Actors.Basics;

/// <summary>How large a message may be on its way to another node. Akka drops a larger one, and only logs it.</summary>
/// <param name="Frame">The frame size of the system's remoting.</param>
internal sealed record FrameLimit(long Frame)
{
    private const long AkkasDefault = 128_000;

    // For the paths of the sender and the recipient, and for the envelopes of selections, routers and sharding.
    private const int Addressing = 4096;

    /// <summary>The most bytes that a message may have.</summary>
    public long Room => Frame - Addressing;

    /// <summary>The same inside an application's message, where JSON makes four bytes of every three.</summary>
    public long NestedRoom => Room / 4 * 3;

    /// <summary>
    /// Whether the current thread serializes for the network, and not for a journal or a check. Akka does not tell a
    /// serializer that, but remoting serializes only inside its writers.
    /// </summary>
    public static bool Applies =>
        ActorCell.GetCurrentSelfOrNoSender()?.Path is { Elements: ["system", "endpointManager", ..] } path
        && path.Name.StartsWith("endpointWriter", StringComparison.Ordinal);

    public static FrameLimit Of(Settings settings)
    {
        var config = settings.Config;
        var sizes = config
            .GetStringList("akka.remote.enabled-transports", [])
            .Select(transport => config.GetByteSize($"{transport}.maximum-frame-size", null));
        return new FrameLimit(sizes.Min() ?? AkkasDefault);
    }

    /// <summary>Null for an actor on this node.</summary>
    public static FrameLimit? Towards(IActorRef target) =>
        target is IInternalActorRef { IsLocal: false } remote ? Of(remote.Provider.Settings) : null;

    /// <param name="what">The sentence's subject.</param>
    /// <param name="size">How large it is.</param>
    public string Refusal(string what, long size) =>
        $"{what} has {size} bytes, too many to go to another node in one frame of {Frame}. "
        + "Raise maximum-frame-size of Akka's transport, or call through a cluster sandbox, which has no such limit.";
}
