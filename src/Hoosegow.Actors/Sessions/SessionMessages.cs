using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;

namespace Hoosegow.Actors.Sessions;

// From its parent to a session.

internal sealed record CancelSession(Reason Reason) : ILocalMessage;

/// <summary>The container that the session has, or was about to get, is gone.</summary>
internal sealed record ContainerLost(int Round, string Problem) : IRoundMessage;

// From a session to its parent.

/// <summary>
/// Gives up the session's container, if any, and puts it at the front of the queue. Both sides count these as
/// rounds, so the session can ignore news of a container that it has already given up.
/// </summary>
internal sealed record AcquireAgain : ILocalMessage;

/// <param name="Reuse">Set if the runner finished the call in good order.</param>
/// <param name="WasServed">Whether an inmate took the call, which shows that the image works.</param>
/// <param name="WasAnswered">Whether it returned or raised, which no program does by chance.</param>
internal sealed record SessionEnded(Reuse? Reuse, bool WasServed, bool WasAnswered) : ILocalMessage;

/// <param name="Leftover">What the runner wrote after the result.</param>
/// <param name="IsTainted">Whether the runner said that the call left something behind.</param>
/// <param name="RanOutOfMemory">Whether the call did, and the container outlived it.</param>
internal sealed record Reuse(byte[] Leftover, bool IsTainted, bool RanOutOfMemory = false);
