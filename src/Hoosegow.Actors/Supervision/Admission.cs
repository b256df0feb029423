using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>How a new call finds the sandbox.</summary>
/// <param name="Calls">Those that wait or run, with idle leases counted in.</param>
/// <param name="CallHasPlace">Whether the new call's lease holds a container, so that it needs no more room.</param>
/// <param name="IsDraining">Whether the sandbox is shutting down.</param>
internal readonly record struct Occupancy(int Calls, bool CallHasPlace, bool IsDraining);

/// <summary>Whether a sandbox takes a call.</summary>
internal static class Admission
{
    /// <summary>Null if the call is admitted.</summary>
    public static Reason? RefusalOf(SandboxCall call, Occupancy occupancy, HoosegowOptions options)
    {
        if (CallLimits.Objection(call, options.Limits) is { } objection)
        {
            return new Reason.NeverFits(objection);
        }

        if (occupancy.IsDraining)
        {
            return new Reason.ShuttingDown();
        }

        var places = options.Pool.MaxConcurrentCalls + options.Pool.MaxQueuedCalls;
        var hasRoom = occupancy.Calls < places || occupancy.CallHasPlace;
        return hasRoom ? null : new Reason.QueueIsFull(options.Pool.MaxQueuedCalls);
    }
}
