using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Configuration;

namespace Hoosegow.Actors;

/// <summary>The most that one tenant may have at a time. Null lifts a cap.</summary>
public class TenantCaps
{
    internal const int Unlimited = int.MaxValue;

    /// <summary>Its places: running calls, with idle leases counted in. Further calls wait.</summary>
    public int? MaxRunningCalls
    {
        get => Shown(Running);
        set => Running = value ?? Unlimited;
    }

    /// <summary>Its calls that may wait beyond those that can run. More are rejected at once.</summary>
    public int? MaxQueuedCalls
    {
        get => Shown(Queued);
        set => Queued = value ?? Unlimited;
    }

    /// <summary>Its leases that have a container or wait for one. The first call of another is rejected.</summary>
    public int? MaxLeases
    {
        get => Shown(Leases);
        set => Leases = value ?? Unlimited;
    }

    // Each is null until it has been set.
    internal int? Running { get; private set; }

    internal int? Queued { get; private set; }

    internal int? Leases { get; private set; }

    internal void CheckCaps(Problems problems, string section)
    {
        problems.Range($"{section}.max-running-calls", Running ?? Unlimited, 1, Unlimited);
        problems.Range($"{section}.max-queued-calls", Queued ?? Unlimited, 0, Unlimited);
        problems.Range($"{section}.max-leases", Leases ?? Unlimited, 0, Unlimited);
    }

    private static int? Shown(int? cap) => cap == Unlimited ? null : cap;
}

/// <summary>The caps of every tenant. Calls without a tenant have none.</summary>
public sealed class TenantOptions : TenantCaps
{
    /// <summary>Other caps for some tenants. One that is not set there is as for all.</summary>
    public IDictionary<string, TenantCaps> Named { get; } = new Dictionary<string, TenantCaps>();

    /// <summary>The caps in force, with <see cref="TenantCaps.Unlimited"/> for one that is lifted.</summary>
    internal (int Running, int Queued, int Leases) CapsOf(string? tenant)
    {
        if (tenant is null)
        {
            return (Unlimited, Unlimited, Unlimited);
        }

        Named.TryGetValue(tenant, out var own);
        return (
            own?.Running ?? Running ?? Unlimited,
            own?.Queued ?? Queued ?? Unlimited,
            own?.Leases ?? Leases ?? Unlimited
        );
    }

    internal void Check(Problems problems)
    {
        CheckCaps(problems, "tenants");
        foreach (var (name, caps) in Named)
        {
            var section = $"tenants.named.{name}";
            problems.Require(TenantName.IsValid(name), section, $"a tenant's name must be {TenantName.Rule}.");
            caps?.CheckCaps(problems, section);
        }
    }
}
