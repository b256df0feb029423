namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>
/// How a job's row says whose it is. A node that knows only format 1 may still have the store open when a tenant's
/// first job comes. To that node, such a job has an id that no request can name, and is never due.
/// </summary>
internal static class TenantColumns
{
    /// <summary>What the column <c>tenant</c> holds for a job without one.</summary>
    public const string Nobody = "";

    /// <summary>SQL for what a row's <c>not_before</c> has on top of its time.</summary>
    public static readonly string Postponement = $"CASE WHEN tenant = '' THEN 0 ELSE {TenantsPostponement} END";

    private const long TenantsPostponement = 4_000_000_000_000_000_000;

    /// <summary>The <c>not_before</c> of a new job.</summary>
    public static long DueAtOnce(string? tenant) => tenant is null ? 0 : TenantsPostponement;

    /// <summary>What the column <c>id</c> holds. It is unique, since no job's id has a slash.</summary>
    public static string StoredId(string? tenant, string id) => tenant is null ? id : $"{tenant}/{id}";

    public static string IdOf(string storedId) => storedId[(storedId.LastIndexOf('/') + 1)..];

    public static string? TenantOf(string stored) => stored == Nobody ? null : stored;
}
