using Akka.Event;

namespace Hoosegow.Actors.Cluster;

/// <summary>
/// All that our nodes send each other. Hyperion reads fields by position, so a released message never changes: add a
/// new type instead. It also sends their full names, so they stay in this namespace. Calls, output and values travel
/// inside <see cref="Frame"/> as opaque bytes.
/// </summary>
internal interface IClusterMessage : IDeadLetterSuppression;

/// <summary>
/// About one attempt of one call. These go between a gateway and a worker, which hand them to their sessions: remoting
/// would have to parse a new path for every message to or from a session.
/// </summary>
internal interface ILinkMessage : IClusterMessage
{
    long Link { get; }
}

/// <summary>
/// A gateway asks a worker for its <see cref="Load"/>, and names the leases that it still holds there.
/// </summary>
internal sealed record Poll(string[] Leases) : IClusterMessage;

/// <param name="Capacity">How many calls the worker runs at once.</param>
/// <param name="Others">How many of those places other nodes have.</param>
/// <param name="Running">Its supervisor's count, for display.</param>
/// <param name="Idle">Its warm containers, for display.</param>
/// <param name="Problem">Why it takes no calls, or null. See <see cref="Wire.WorkerProblem"/>.</param>
internal sealed record Load(int Capacity, int Others, int Running, int Idle, string? Problem) : IClusterMessage;

/// <summary>
/// A piece of one direction of a link. The first one from the caller asks the worker to take the call.
/// </summary>
/// <param name="Link">One attempt of one call.</param>
/// <param name="Offset">How many bytes came before, which shows a gap.</param>
/// <param name="Data">An array of its own, never a slice: Hyperion would send the whole buffer behind one.</param>
/// <param name="Lease">The call's lease, which the worker needs before it has the whole call.</param>
internal sealed record Frame(long Link, long Offset, byte[] Data, string? Lease) : ILinkMessage;

/// <summary>
/// Credit and heartbeat in one. Every field is a running total, so the next pulse makes up for a lost one.
/// </summary>
/// <param name="Link">One attempt of one call.</param>
/// <param name="Sent">Bytes sent, which shows a lost last frame.</param>
/// <param name="Consumed">Bytes received and dealt with.</param>
/// <param name="IsEnding">From the caller: cancel. From the worker: only the tail and the result are left.</param>
internal sealed record Pulse(long Link, long Sent, long Consumed, bool IsEnding) : ILinkMessage;

/// <summary>The worker did not run the call.</summary>
internal sealed record Declined(long Link) : ILinkMessage;

/// <summary>The worker does not have this call, or no longer.</summary>
internal sealed record Gone(long Link) : ILinkMessage;
