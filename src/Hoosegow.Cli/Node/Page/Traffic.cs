using System.Collections.Concurrent;
using Hoosegow.Actors;

namespace Hoosegow.Cli.Node.Page;

/// <summary>
/// What this node has answered lately, for each tenant and for all together. Tenants come from the configuration,
/// and each one's log has a fixed size, so no number of calls makes it grow.
/// </summary>
internal sealed class Traffic(TimeProvider clock)
{
    private const int LongestName = 100;

    private readonly TrafficLog _everyone = new();
    private readonly ConcurrentDictionary<string, TrafficLog> _byTenant = new(StringComparer.Ordinal);

    public Traffic()
        : this(TimeProvider.System) { }

    public void Record(string? tenant, string sandbox, string name, CallStatus status, TimeSpan time)
    {
        var shortName = name.Length > LongestName ? name[..LongestName] + "…" : name;
        var call = new FinishedCall(clock.GetUtcNow(), tenant, sandbox, shortName, status, time);
        _everyone.Add(call);
        if (tenant is not null)
        {
            LogOf(tenant).Add(call);
        }
    }

    /// <param name="tenant">Null for everyone's.</param>
    public TrafficSummary Summarize(string? tenant) => LogOf(tenant).Summarize(clock.GetUtcNow());

    private TrafficLog LogOf(string? tenant) => tenant is null ? _everyone : _byTenant.GetOrAdd(tenant, _ => new());
}
