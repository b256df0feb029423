using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>The pool, as one kind of container finds it.</summary>
/// <param name="Waiting">Queued calls that want the kind.</param>
/// <param name="Running">Places taken by calls and leases.</param>
/// <param name="Busy">Containers of the kind with a call.</param>
/// <param name="Spare">Containers of the kind that are idle, or will be without another start.</param>
/// <param name="Starting">All starts under way.</param>
/// <param name="Total">All containers, those being removed included.</param>
internal readonly record struct PoolCounts(int Waiting, int Running, int Busy, int Spare, int Starting, int Total);

/// <summary>The pool's decisions, apart from its state: how many containers to start, and which to keep.</summary>
internal static class PoolPlan
{
    public static int Starts(PoolCounts now, PoolOptions options, Isolation isolation, int warm, int failures)
    {
        var missing = Wanted(now, options, isolation, warm) - now.Spare;
        var starts = Math.Min(missing, Room(now, options));
        if (failures > 0)
        {
            // One start at a time is enough to learn whether the trouble is over.
            starts = Math.Min(starts, 1 - now.Starting);
        }

        return Math.Max(0, starts);
    }

    /// <summary>How many spare containers of a kind the pool should have.</summary>
    public static int Wanted(PoolCounts now, PoolOptions options, Isolation isolation, int warm)
    {
        var freePlaces = Math.Max(0, options.MaxConcurrentCalls - now.Running);
        var needed = Math.Min(now.Waiting, freePlaces);

        // A reused container comes back, so it counts as warm while it is busy.
        return isolation == Isolation.Container ? needed + warm : Math.Max(needed, warm - now.Busy);
    }

    /// <summary>How many more starts fit. Slow removals hold up starts, so containers cannot pile up.</summary>
    public static int Room(PoolCounts now, PoolOptions options) =>
        Math.Min(options.MaxConcurrentStarts - now.Starting, MostContainers(options) - now.Total);

    /// <summary>Of all kinds together.</summary>
    public static int MostContainers(PoolOptions options) => (2 * options.MaxConcurrentCalls) + options.Warm + 1;

    /// <summary>Whether a container whose call ended in good order gets another.</summary>
    public static bool Keeps(Slot slot, Reuse reuse, HoosegowOptions options)
    {
        if (!slot.CanBeReused)
        {
            return false;
        }

        // A lease wants what its calls leave behind.
        if (slot.Lease is not null)
        {
            return true;
        }

        if (!slot.IsPooled || slot.Calls >= options.Pool.MaxCallsPerContainer)
        {
            return false;
        }

        return slot.Spec.Isolation switch
        {
            // The runner clears away what a call leaves behind.
            Isolation.Process => true,
            Isolation.Shared => !reuse.IsTainted && reuse.Leftover.Length == 0,
            _ => false,
        };
    }
}
