using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Supervision;

// To a supervisor, or to anything that stands in for one.

internal sealed record EndLease(string Lease) : ILocalMessage;

/// <summary>Rejects those of the sender's calls that are in the queue. One that has a container goes on.</summary>
internal sealed record RejectIfQueued : ILocalMessage;

internal sealed record GetStatus : ILocalMessage;
