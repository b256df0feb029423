using Akka.Actor;

namespace Hoosegow.Actors;

/// <summary>
/// A sandbox of one container, whose calls run one at a time, in order, in the same process. Dispose it to destroy the
/// container. If the container has to be replaced the lease goes on, and <see cref="CallResult.StateLost"/> says so.
/// </summary>
public sealed class Lease : Sandbox, IAsyncDisposable
{
    internal Lease(ActorSystem system, IActorRef actor)
        : base(system, actor) { }

    /// <summary>Ends the lease. A running call is cancelled, and later ones are rejected.</summary>
    public ValueTask DisposeAsync() => new(StopAsync());
}
