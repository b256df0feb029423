namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>Chooses a call's worker.</summary>
internal static class Placement
{
    // After this long a call may join the queue of a worker that other nodes keep full.
    private static readonly TimeSpan StarvesAfter = TimeSpan.FromSeconds(1);

    /// <summary>The worker with the most free places, and among equals the one longest without a call.</summary>
    /// <param name="workers">Every known worker.</param>
    /// <param name="waited">How long the call has waited.</param>
    public static WorkerView? Choose(IEnumerable<WorkerView> workers, TimeSpan waited) =>
        workers.Where(worker => CanTake(worker, waited)).MaxBy(worker => (worker.Free, -worker.LastLink));

    /// <summary>Whether a new call would find a worker at once.</summary>
    public static bool HasRoom(IEnumerable<WorkerView> workers) => Choose(workers, waited: TimeSpan.Zero) is not null;

    /// <summary>How many new calls would.</summary>
    public static int FreePlaces(IEnumerable<WorkerView> workers) =>
        workers.Sum(worker => CanTake(worker, waited: TimeSpan.Zero) ? worker.Free : 0);

    private static bool CanTake(WorkerView worker, TimeSpan waited)
    {
        if (!worker.IsUsable || worker.HasDeclined)
        {
            return false;
        }

        var isStarvedByOthers = waited > StarvesAfter && worker.Mine == 0;
        return worker.Free > 0 || isStarvedByOthers;
    }
}
