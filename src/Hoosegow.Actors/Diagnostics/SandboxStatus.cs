using System.Collections.ObjectModel;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Diagnostics;

/// <param name="Problem">Why calls cannot be taken now, or null if they can.</param>
/// <param name="Capacity">How many calls can run at once.</param>
/// <param name="Running">How many do, with idle leases counted in.</param>
/// <param name="Queued">How many wait.</param>
/// <param name="Idle">Containers that are ready for a call.</param>
/// <param name="Starting">Containers that are starting, or cleaning up after a call.</param>
/// <param name="Removing">Containers on their way out.</param>
internal sealed record SandboxStatus(
    string? Problem,
    int Capacity,
    int Running,
    int Queued,
    int Idle = 0,
    int Starting = 0,
    int Removing = 0
) : ILocalMessage
{
    /// <summary>Each tenant that has anything. Only an answer to a request has them, and the gauges do not.</summary>
    public IReadOnlyDictionary<string, TenantStatus> Tenants { get; init; } =
        ReadOnlyDictionary<string, TenantStatus>.Empty;

    public TenantStatus Of(string tenant) => Tenants.GetValueOrDefault(tenant);
}

/// <summary>One tenant's part of a sandbox.</summary>
/// <param name="Running">Its calls that run, with idle leases counted in.</param>
/// <param name="Queued">Those that wait.</param>
/// <param name="Leases">Its leases that have a container or wait for one.</param>
internal readonly record struct TenantStatus(int Running, int Queued, int Leases);
