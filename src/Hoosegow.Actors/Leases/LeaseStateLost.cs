using Akka.Actor;

namespace Hoosegow.Actors;

/// <summary>Tells a lease's holder that the state of its earlier calls is gone.</summary>
/// <param name="Lease">The lease's <see cref="Sandbox.Supervisor"/>.</param>
/// <param name="Reason">What happened.</param>
/// <param name="HasEnded">
/// True if the lease is over, as when it timed out. False if the next call gets a new container.
/// </param>
public sealed record LeaseStateLost(IActorRef Lease, string Reason, bool HasEnded);
