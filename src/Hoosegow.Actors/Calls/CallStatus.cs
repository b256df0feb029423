namespace Hoosegow.Actors;

/// <summary>The ways a call can end.</summary>
public enum CallStatus
{
    /// <summary>The method returned, or the command exited with 0.</summary>
    Returned,

    /// <summary>The method threw. See <see cref="CallResult.Error"/>.</summary>
    Raised,

    /// <summary>The inmate ended without a result, or the command exited with another code than 0.</summary>
    Crashed,

    /// <summary>The limit on time or on CPU time ended it.</summary>
    TimedOut,

    /// <summary>The memory limit ended it.</summary>
    OutOfMemory,

    /// <summary>The limit on output, or on the size of the result, ended it.</summary>
    OutputLimit,

    /// <summary>The inmate wrote something that is not the protocol.</summary>
    ProtocolError,

    /// <summary>The requester cancelled it, or stopped.</summary>
    Cancelled,

    /// <summary>
    /// It never ran: the queue was full, it waited too long, it was too large, or the sandbox is shutting down.
    /// </summary>
    Rejected,

    /// <summary>The engine, the image or the node failed. See <see cref="CallResult.MayHaveRun"/>.</summary>
    Unavailable,
}
