using Hoosegow.Actors.Configuration;

namespace Hoosegow.Actors.Cluster;

/// <summary>
/// How a node finds workers, and how its calls wait for them. Limits and images are each worker's own.
/// </summary>
public sealed class ClusterSandboxOptions
{
    private static readonly PoolOptions Defaults = new HoosegowOptions().Pool;

    /// <summary>The cluster role that the workers have. If null, every node is asked whether it is one.</summary>
    public string? Role { get; set; }

    /// <summary>Calls that may wait on this node for a worker. More are rejected at once.</summary>
    public int MaxQueuedCalls { get; set; } = Defaults.MaxQueuedCalls;

    /// <summary>How long a call may wait for a worker with room.</summary>
    public TimeSpan QueueTimeout { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How long this node's calls get to finish when it shuts down.</summary>
    public TimeSpan DrainTimeout { get; set; } = Defaults.DrainTimeout;

    /// <summary>
    /// Caps on what each tenant has through this node, on all workers together. If null, a worker takes them from its
    /// own <see cref="HoosegowOptions.Tenants"/>, and any other node has none.
    /// </summary>
    public TenantOptions? Tenants { get; set; }

    internal void Check(Problems problems)
    {
        Tenants?.Check(problems);
        problems.Range("max-queued-calls", MaxQueuedCalls, 0, 10_000_000);
        problems.Duration("queue-timeout", QueueTimeout);
        problems.Duration("drain-timeout", DrainTimeout, mayBeZero: true);
    }
}
