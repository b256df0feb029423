namespace Hoosegow.Actors.Supervision;

/// <param name="Waiting">Queued calls that any pooled container can serve.</param>
/// <param name="Running">Places taken by calls and leases.</param>
/// <param name="Busy">Pooled containers with a call.</param>
/// <param name="Spare">Pooled containers that are idle, or will be without another start.</param>
/// <param name="Starting">All starts under way.</param>
/// <param name="Total">All containers, those being removed included.</param>
internal readonly record struct PoolCounts(int Waiting, int Running, int Busy, int Spare, int Starting, int Total);

/// <summary>The pool's arithmetic, apart from its state.</summary>
internal static class PoolPlan
{
    private static readonly TimeSpan FirstDelay = TimeSpan.FromMilliseconds(100);

    /// <summary>How many spare containers the pool should have.</summary>
    public static int Wanted(PoolCounts now, PoolOptions options, Isolation isolation)
    {
        var needed = Math.Min(now.Waiting, Math.Max(0, options.MaxConcurrentCalls - now.Running));

        // A reused container comes back, so it counts as warm while it is busy.
        return isolation == Isolation.Container ? needed + options.Warm : Math.Max(needed, options.Warm - now.Busy);
    }

    /// <summary>How many more starts of any kind fit. Slow removals hold up starts, so containers cannot pile up.</summary>
    public static int Room(PoolCounts now, PoolOptions options) =>
        Math.Min(
            options.MaxConcurrentStarts - now.Starting,
            (2 * options.MaxConcurrentCalls) + options.Warm + 1 - now.Total
        );

    public static int Starts(PoolCounts now, PoolOptions options, Isolation isolation, int failures) =>
        Math.Max(
            0,
            Math.Min(
                Wanted(now, options, isolation) - now.Spare,
                Math.Min(Room(now, options), failures > 0 ? 1 - now.Starting : int.MaxValue)
            )
        );

    /// <summary>The pause after failures in a row. A waiting caller shortens it, so as to get an answer soon.</summary>
    public static TimeSpan Backoff(int failures, bool callsAreWaiting) =>
        failures == 0
            ? TimeSpan.Zero
            : TimeSpan.FromSeconds(
                Math.Min(FirstDelay.TotalSeconds * Math.Pow(2, failures - 1), callsAreWaiting ? 1 : 10)
            );
}
