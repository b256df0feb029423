using Akka.Actor;
using Hoosegow.Actors.Cluster.Wire;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>A gateway's view of all the workers: which there are, which has a lease, and what they can take.</summary>
/// <param name="role">The role that a worker has. If null, any node may be one.</param>
internal sealed class WorkerRoster(string? role)
{
    private readonly Dictionary<Address, WorkerView> _nodes = [];

    /// <summary>Every node that is polled, whether or not it has shown itself to be a worker.</summary>
    public IReadOnlyCollection<WorkerView> All => _nodes.Values;

    public IEnumerable<WorkerView> Known => All.Where(worker => worker.HasReported);

    public IEnumerable<WorkerView> Usable => All.Where(worker => worker.IsUsable);

    /// <summary>No worker is usable, and for a worse reason than that all are absent or stopping.</summary>
    public bool IsOutOfOrder => !Usable.Any() && All.Any(worker => worker.ReportedProblem is WorkerProblem.Unable);

    /// <summary>Null if the node cannot be a worker, or is listed already.</summary>
    public WorkerView? Add(Address node, IReadOnlySet<string> roles)
    {
        var mayBeWorker = role is null || roles.Contains(role);
        if (!mayBeWorker || _nodes.ContainsKey(node))
        {
            return null;
        }

        var worker = new WorkerView(node);
        _nodes.Add(node, worker);
        return worker;
    }

    public WorkerView? Find(Address node) => _nodes.GetValueOrDefault(node);

    public WorkerView? HolderOf(string lease) => All.FirstOrDefault(worker => worker.Leases.Contains(lease));

    /// <summary>Null if the node was not listed.</summary>
    public WorkerView? Remove(Address node) => _nodes.Remove(node, out var worker) ? worker : null;

    /// <summary>Why no worker is usable, for people. Null if one is.</summary>
    public string? DescribeProblem()
    {
        if (Usable.Any())
        {
            return null;
        }

        if (Known.FirstOrDefault() is { } worker)
        {
            return $"No worker can take calls. {worker.Address}: {worker.DescribeProblem()}";
        }

        return role is null
            ? "No worker is up in the cluster."
            : $"No worker with the role '{role}' is up in the cluster.";
    }
}
