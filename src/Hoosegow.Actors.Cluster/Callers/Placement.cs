using Akka.Actor;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>What a gateway knows of one node that may be a worker.</summary>
internal sealed class WorkerView(Address address)
{
    // A worker that has not answered this many polls is too slow to be given more, even if it is still reachable.
    private const int MaxSilence = 4;

    public Address Address { get; } = address;

    public IActorRef? Actor { get; set; }

    public Load? Load { get; set; }

    public int Silence { get; set; }

    /// <summary>It declined a call, and has not reported since.</summary>
    public bool HasDeclined { get; set; }

    public bool IsLeaving { get; set; }

    public int Calls { get; set; }

    public HashSet<string> Leases { get; } = [];

    public long LastTurn { get; set; }

    public int Mine => Calls + Leases.Count;

    public int Free => Load is null ? 0 : Load.Capacity - Load.Others - Mine;

    public string? Problem =>
        Load is null || Silence > MaxSilence ? "It does not answer."
        : IsLeaving ? "It is leaving the cluster."
        : Load.Problem;
}

internal static class Placement
{
    /// <summary>The worker with the most free places, and among equals the one that has waited longest for a call.</summary>
    /// <param name="workers">Every known worker.</param>
    /// <param name="isStarving">Also allows a worker that other nodes have filled.</param>
    public static WorkerView? Choose(IEnumerable<WorkerView> workers, bool isStarving) =>
        workers
            .Where(worker =>
                worker is { Problem: null, HasDeclined: false } && (worker.Free > 0 || (isStarving && worker.Mine == 0))
            )
            .MaxBy(worker => (worker.Free, -worker.LastTurn));
}
