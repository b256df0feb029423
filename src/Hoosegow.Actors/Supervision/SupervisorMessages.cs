using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Supervision;

// To a supervisor, or to anything that stands in for one.

internal sealed record EndLease(string Lease) : ILocalMessage;

/// <summary>Asks for <see cref="LeaseLost"/> until the lease ends. A restart forgets it, so repeat it.</summary>
internal sealed record WatchLease(string Lease) : ILocalMessage;

/// <summary>Rejects those of the sender's calls that are in the queue. One that has a container goes on.</summary>
internal sealed record RejectIfQueued : ILocalMessage;

internal sealed record GetStatus : ILocalMessage;

// From one.

/// <param name="Lease">The lease that was watched.</param>
/// <param name="ContainerId">The container that is gone. Null for whichever the lease had.</param>
/// <param name="Problem">What happened to it.</param>
internal sealed record LeaseLost(string Lease, string? ContainerId, string Problem) : ILocalMessage;
