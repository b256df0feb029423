using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Diagnostics;

namespace Hoosegow.Actors.Supervision;

/// <summary>What a new call needs of a sandbox.</summary>
internal enum Claim
{
    /// <summary>A place, for the call or for its lease.</summary>
    Place,

    /// <summary>Nothing: it runs in its lease's place.</summary>
    Nothing,

    /// <summary>Its lease's place, which has so far been no tenant's.</summary>
    Adoption,
}

/// <summary>
/// Decides for a supervisor, or for anything that stands in for one, which calls may wait and whose turn it is.
/// </summary>
/// <param name="lines">The calls that wait.</param>
/// <param name="tenants">The caps.</param>
/// <param name="maxQueued">How many calls may wait beyond those that can run.</param>
/// <param name="countPlaces">Counts who has the places now. No call without a tenant needs that.</param>
internal sealed class Fairness<T>(
    WaitingLines<T> lines,
    TenantOptions tenants,
    int maxQueued,
    Func<TenantTally> countPlaces
)
    where T : class, IWaiter
{
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(1);

    /// <summary>When a queue that has kept a call so long will have moved on by a quarter.</summary>
    public static TimeSpan RetryAfter(TimeSpan waited) => Durations.Max(waited / 4, ShortestPause);

    /// <summary>The first of <see cref="Next(int)"/>.</summary>
    public T? Next() => lines.HasTenants ? Next(places: 1).FirstOrDefault() : lines.FirstOf(tenant: null);

    /// <summary>
    /// The calls that get so many free places. Each goes to the tenant that then has the fewest, unless it is at its
    /// cap.
    /// </summary>
    public T[] Next(int places)
    {
        if (places <= 0 || lines.Count == 0)
        {
            return [];
        }

        return lines.HasTenants ? ShareOut(places) : [.. lines.Of(tenant: null).Take(places)];
    }

    /// <summary>Null if there is room for the call.</summary>
    public Reason? RefusalOf(SandboxCall call, Claim claim, int freePlaces, TimeSpan now)
    {
        var refusal = claim switch
        {
            Claim.Place => CapAgainstWaiting(call, freePlaces) ?? LackOfRoom(call.Tenant, freePlaces),
            Claim.Adoption => CapAgainstAdopting(call.Tenant),
            _ => null,
        };
        if (refusal is null)
        {
            return null;
        }

        var waited = now - (lines.FirstOf(call.Tenant)?.WaitingSince ?? now);
        return refusal with { RetryAfter = RetryAfter(waited) };
    }

    /// <summary>Of each tenant that has anything.</summary>
    public IReadOnlyDictionary<string, TenantStatus> Status() => Count(lines.HasTenants ? lines.All : []).Named;

    private T[] ShareOut(int places)
    {
        var contenders = Contenders(places);
        List<T> chosen = [];
        while (chosen.Count < places && contenders.TryDequeue(out var call, out var rank))
        {
            chosen.Add(call.Value);
            if (call.Next is { } behind && IsBelowCap(behind.Value.Tenant, rank.Places + 1))
            {
                contenders.Enqueue(behind, (rank.Places + 1, rank.Turn));
            }
        }

        return [.. chosen];
    }

    /// <summary>Once enough tenants without a place are found, none behind them can get one.</summary>
    private PriorityQueue<LinkedListNode<T>, (int Places, int Turn)> Contenders(int places)
    {
        var tally = countPlaces();
        var contenders = new PriorityQueue<LinkedListNode<T>, (int Places, int Turn)>();
        var withoutPlace = 0;
        foreach (var head in lines.Heads.TakeWhile(_ => withoutPlace < places))
        {
            var held = tally.Of(head.Value.Tenant).Running;
            if (IsBelowCap(head.Value.Tenant, held))
            {
                contenders.Enqueue(head, (held, Turn: contenders.Count));
                withoutPlace += held == 0 ? 1 : 0;
            }
        }

        return contenders;
    }

    private bool IsBelowCap(string? tenant, int places) => places < tenants.CapsOf(tenant).Running;

    /// <summary>
    /// A full queue has a reserve as large again, of which a tenant gets more while it has fewer calls waiting than
    /// are left there. So a tenant on its own gets none, and the reserve is never used up by a few.
    /// </summary>
    private Reason.QueueIsFull? LackOfRoom(string? tenant, int freePlaces)
    {
        var backlog = lines.Count - freePlaces;
        var hasRoom = backlog < maxQueued || lines.Of(tenant).Count < (2 * maxQueued) - backlog;
        return hasRoom ? null : new Reason.QueueIsFull(maxQueued);
    }

    private Reason? CapAgainstWaiting(SandboxCall call, int freePlaces)
    {
        var caps = tenants.CapsOf(call.Tenant);
        if (call.Lease is not null && CapOnLeases(call.Tenant) is { } onLeases)
        {
            return onLeases;
        }

        if (caps is { Running: TenantCaps.Unlimited, Queued: TenantCaps.Unlimited })
        {
            return null;
        }

        var canStart = Math.Min(freePlaces, caps.Running - countPlaces().Of(call.Tenant).Running);
        var backlog = lines.Of(call.Tenant).Count - Math.Max(canStart, 0);
        if (backlog >= caps.Queued)
        {
            return new Reason.TenantAtCap("max-queued-calls", caps.Queued);
        }

        // Calls that wait for their own cap must not claim the places that are free for others.
        return backlog >= maxQueued ? new Reason.QueueIsFull(maxQueued) : null;
    }

    /// <summary>The lease has its place already, so the call cannot wait for one.</summary>
    private Reason.TenantAtCap? CapAgainstAdopting(string? tenant) =>
        IsBelowCap(tenant, countPlaces().Of(tenant).Running)
            ? CapOnLeases(tenant)
            : new Reason.TenantAtCap("max-running-calls", tenants.CapsOf(tenant).Running);

    private Reason.TenantAtCap? CapOnLeases(string? tenant)
    {
        var cap = tenants.CapsOf(tenant).Leases;
        var isAtCap = cap != TenantCaps.Unlimited && Count(lines.Of(tenant)).Of(tenant).Leases >= cap;
        return isAtCap ? new Reason.TenantAtCap("max-leases", cap) : null;
    }

    private TenantTally Count(IEnumerable<T> waiting)
    {
        var tally = countPlaces();
        foreach (var call in waiting)
        {
            tally.AddWaiting(call.Tenant, isLease: call.Lease is not null);
        }

        return tally;
    }
}
