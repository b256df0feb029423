namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>A tenant that has jobs in the queue.</summary>
/// <param name="Name">As it is stored.</param>
/// <param name="Running">How many of its jobs have a place, on any host.</param>
internal sealed record WaitingTenant(string Name, int Running);

/// <summary>Decides whose job gets a host's next place. One caller at a time.</summary>
internal sealed class TenantRota
{
    private string _lastServed = TenantColumns.Nobody;

    /// <summary>It steps through an index from one tenant to the next, so the number of jobs does not matter.</summary>
    public static Task<List<WaitingTenant>> WaitingAsync(Sql sql) =>
        sql.QueryAsync(
            """
            WITH RECURSIVE waiting (name) AS (
                SELECT MIN(tenant) FROM hoosegow_jobs WHERE status = 'queued'
                UNION ALL
                SELECT (SELECT MIN(tenant) FROM hoosegow_jobs WHERE status = 'queued' AND tenant > name)
                FROM waiting WHERE name IS NOT NULL)
            SELECT name, (SELECT COUNT(*) FROM hoosegow_jobs WHERE status = 'running' AND tenant = name)
            FROM waiting WHERE name IS NOT NULL
            """,
            row => new WaitingTenant(row.GetString(0), Running: (int)row.GetInt64(1))
        );

    /// <summary>The one with the fewest places. Equals take turns, in the order of their names.</summary>
    public WaitingTenant Next(IEnumerable<WaitingTenant> waiting) =>
        waiting
            .OrderBy(tenant => tenant.Running)
            .ThenBy(HasHadItsTurn)
            .ThenBy(tenant => tenant.Name, StringComparer.Ordinal)
            .First();

    public void OnServed(WaitingTenant tenant) => _lastServed = tenant.Name;

    private bool HasHadItsTurn(WaitingTenant tenant) => string.CompareOrdinal(tenant.Name, _lastServed) <= 0;
}
