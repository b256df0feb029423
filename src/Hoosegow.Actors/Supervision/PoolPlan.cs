using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <param name="Waiting">Queued calls that any pooled container can serve.</param>
/// <param name="Running">Places taken by calls and leases.</param>
/// <param name="Busy">Pooled containers with a call.</param>
/// <param name="Spare">Pooled containers that are idle, or will be without another start.</param>
/// <param name="Starting">All starts under way.</param>
/// <param name="Total">All containers, those being removed included.</param>
internal readonly record struct PoolCounts(int Waiting, int Running, int Busy, int Spare, int Starting, int Total);

/// <summary>The pool's decisions, apart from its state: how many containers to start, and which to keep.</summary>
internal static class PoolPlan
{
    public static int Starts(PoolCounts now, PoolOptions options, Isolation isolation, int failures)
    {
        var missing = Wanted(now, options, isolation) - now.Spare;
        var starts = Math.Min(missing, Room(now, options));
        if (failures > 0)
        {
            // One start at a time is enough to learn whether the trouble is over.
            starts = Math.Min(starts, 1 - now.Starting);
        }

        return Math.Max(0, starts);
    }

    /// <summary>How many spare containers the pool should have.</summary>
    public static int Wanted(PoolCounts now, PoolOptions options, Isolation isolation)
    {
        var freePlaces = Math.Max(0, options.MaxConcurrentCalls - now.Running);
        var needed = Math.Min(now.Waiting, freePlaces);

        // A reused container comes back, so it counts as warm while it is busy.
        return isolation == Isolation.Container ? needed + options.Warm : Math.Max(needed, options.Warm - now.Busy);
    }

    /// <summary>How many more starts fit. Slow removals hold up starts, so containers cannot pile up.</summary>
    public static int Room(PoolCounts now, PoolOptions options)
    {
        var mostContainers = (2 * options.MaxConcurrentCalls) + options.Warm + 1;
        return Math.Min(options.MaxConcurrentStarts - now.Starting, mostContainers - now.Total);
    }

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

        return options.Isolation switch
        {
            // The runner clears away what a call leaves behind.
            Isolation.Process => true,
            Isolation.Shared => !reuse.IsTainted && reuse.Leftover.Length == 0,
            _ => false,
        };
    }
}
