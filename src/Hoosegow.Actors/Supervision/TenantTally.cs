using Hoosegow.Actors.Diagnostics;

namespace Hoosegow.Actors.Supervision;

/// <summary>
/// What each tenant has at one moment. It is counted afresh for each decision that needs it, so that nothing is kept
/// of a tenant and no count can drift.
/// </summary>
internal sealed class TenantTally
{
    private readonly Dictionary<string, TenantStatus> _tenants = [];
    private TenantStatus _nobody;

    public IReadOnlyDictionary<string, TenantStatus> Named => _tenants;

    public TenantStatus Of(string? tenant) => tenant is null ? _nobody : _tenants.GetValueOrDefault(tenant);

    /// <summary>Counts a running call, or a lease that has its container.</summary>
    public void AddPlace(string? tenant, bool isLease) => Add(tenant, running: 1, queued: 0, isLease);

    /// <summary>A lease's call waits only if the lease has no place yet.</summary>
    public void AddWaiting(string? tenant, bool isLease) => Add(tenant, running: 0, queued: 1, isLease);

    private void Add(string? tenant, int running, int queued, bool isLease)
    {
        var before = Of(tenant);
        var leases = isLease ? 1 : 0;
        var after = new TenantStatus(before.Running + running, before.Queued + queued, before.Leases + leases);
        if (tenant is null)
        {
            _nobody = after;
        }
        else
        {
            _tenants[tenant] = after;
        }
    }
}
