namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>A host that would run jobs.</summary>
/// <param name="Name">Its address in its cluster. For a host on its own, a name for operators.</param>
/// <param name="Fellows">The names of its cluster's members.</param>
internal sealed record Candidate(string Name, IReadOnlySet<string> Fellows);

/// <summary>
/// Who may run the jobs of a PostgreSQL store: the hosts in one table, which are one host or members of one cluster.
/// A host stays there for as long as it renews its row. Only the server's clock is used.
/// </summary>
internal static class Ownership
{
    public static readonly TimeSpan Term = TimeSpan.FromSeconds(7);

    private const string Now = "CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000 AS BIGINT)";

    /// <summary>
    /// Renews the host's row, or adds it if no stranger has one. The answer holds until the transaction ends, since
    /// every other host waits for its lock.
    /// </summary>
    public static async Task<bool> TryHoldAsync(Sql sql, string host, Candidate candidate)
    {
        var term = (long)Term.TotalMilliseconds;
        await sql.RunAsync("SELECT pg_advisory_xact_lock(4847573102)");
        await sql.RunAsync($"DELETE FROM hoosegow_hosts WHERE expires_at < {Now} AND id <> @0", host);

        var renewed = await sql.RunAsync(
            $"UPDATE hoosegow_hosts SET expires_at = {Now} + @1 WHERE id = @0",
            host,
            term
        );
        if (renewed > 0)
        {
            return true;
        }

        var owners = await sql.QueryAsync("SELECT name FROM hoosegow_hosts", row => row.GetString(0));
        if (!owners.TrueForAll(candidate.Fellows.Contains))
        {
            return false;
        }

        await sql.RunAsync($"INSERT INTO hoosegow_hosts VALUES (@0, @1, {Now} + @2)", host, candidate.Name, term);
        return true;
    }

    public static Task ResignAsync(Sql sql, string host) =>
        sql.RunAsync("DELETE FROM hoosegow_hosts WHERE id = @0", host);
}
