using Akka.Actor;
using Hoosegow.Actors.Leases;

namespace Hoosegow.Actors;

/// <summary>
/// A sandbox of one container, whose calls run one at a time, in order, in the same process. Dispose it to destroy the
/// container. If the container has to be replaced the lease goes on, and <see cref="CallResult.StateLost"/> says so.
/// </summary>
public sealed class Lease : Sandbox, IAsyncDisposable
{
    private readonly LossSignal _loss;

    internal Lease(ActorSystem system, IActorRef actor, LossSignal loss)
        : base(system, actor) => _loss = loss;

    /// <summary>
    /// Completes when the state of earlier calls is lost, between calls too, or when the lease ends. Once a later call
    /// has started in a new container, this is a new task.
    /// </summary>
    public Task<LeaseStateLost> WhenStateLost => _loss.Task;

    /// <summary>Ends the lease. A running call is cancelled, and later ones are rejected.</summary>
    public ValueTask DisposeAsync() => new(StopAsync());
}
