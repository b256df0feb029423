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

/// <summary>Tells a lease's holder that the state of its earlier calls is gone.</summary>
/// <param name="Lease">The lease's <see cref="Sandbox.Supervisor"/>.</param>
/// <param name="Reason">What happened.</param>
/// <param name="HasEnded">True if the lease timed out. False if the next call gets a new container.</param>
public sealed record LeaseStateLost(IActorRef Lease, string Reason, bool HasEnded);
