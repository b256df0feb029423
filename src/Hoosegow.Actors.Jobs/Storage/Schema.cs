namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>The tables. docs/jobs.md describes the format.</summary>
internal static class Schema
{
    private const int FirstFormat = 1;
    private const int FormatWithTenants = 3;
    private const int Format = 3;

    private const string FromFormat1 = """
        ALTER TABLE hoosegow_jobs ADD COLUMN host TEXT;
        ALTER TABLE hoosegow_jobs ADD COLUMN sent_after BIGINT;
        CREATE TABLE hoosegow_hosts (id TEXT PRIMARY KEY, name TEXT NOT NULL, expires_at BIGINT NOT NULL)
        """;

    private const string FromFormat2 = """
        ALTER TABLE hoosegow_jobs ADD COLUMN tenant TEXT NOT NULL DEFAULT '';
        CREATE INDEX hoosegow_jobs_tenant ON hoosegow_jobs (tenant, number);
        CREATE INDEX hoosegow_jobs_tenant_status ON hoosegow_jobs (status, tenant, number)
        """;

    private static readonly (int Format, string Script)[] Migrations = [(2, FromFormat1), (3, FromFormat2)];

    /// <summary>Creates the tables in a new store, or migrates an older one, all in one transaction.</summary>
    /// <exception cref="JobStoreException">The store needs a later release.</exception>
    public static async Task EnsureAsync(Sql sql, Dialect dialect)
    {
        if (dialect.DatabaseSetup is { } setup)
        {
            await sql.RunAsync(setup);
        }

        await using var transaction = await sql.BeginAsync();
        if (dialect.SchemaLock is { } takeLock)
        {
            await sql.RunAsync(takeLock);
        }

        await sql.RunAsync("CREATE TABLE IF NOT EXISTS hoosegow_format (version INTEGER NOT NULL)");
        var formats = await sql.QueryAsync("SELECT version FROM hoosegow_format", row => row.GetInt32(0));
        if (formats.Count == 0)
        {
            await sql.RunAsync(Format1(dialect));
        }
        else if (formats[0] > Format)
        {
            throw new JobStoreException(
                $"The job store has format {formats[0]}, and this version of Hoosegow reads format {Format}. "
                    + "Upgrade Hoosegow."
            );
        }

        await MigrateAsync(sql);
        await transaction.CommitAsync();
    }

    /// <summary>
    /// Brings <c>hoosegow_format</c> up to date: it holds the oldest format whose readers can use the store. Later
    /// formats only add, so that is the first for as long as no tenant has a job.
    /// </summary>
    public static Task SetOldestReaderAsync(Sql sql)
    {
        var oldest = $"""
            CASE WHEN (SELECT MAX(tenant) FROM hoosegow_jobs) <> '' THEN {FormatWithTenants} ELSE {FirstFormat} END
            """;
        return sql.RunAsync(
            $"UPDATE hoosegow_format SET version = {oldest} WHERE version <= {Format} AND version <> {oldest}"
        );
    }

    private static async Task MigrateAsync(Sql sql)
    {
        await sql.RunAsync("CREATE TABLE IF NOT EXISTS hoosegow_migrations (format INTEGER PRIMARY KEY)");
        var done = await sql.QueryAsync("SELECT format FROM hoosegow_migrations", row => row.GetInt32(0));
        foreach (var (format, script) in Migrations.Where(migration => !done.Contains(migration.Format)))
        {
            await sql.RunAsync($"INSERT INTO hoosegow_migrations VALUES ({format}); {script}");
        }
    }

    private static string Format1(Dialect dialect) =>
        $"""
            INSERT INTO hoosegow_format VALUES ({FirstFormat});
            CREATE TABLE hoosegow_jobs (
                number {dialect.SerialKeyType},
                id TEXT NOT NULL UNIQUE,
                method TEXT NOT NULL,
                call_hash TEXT NOT NULL,
                status TEXT NOT NULL,
                attempts INTEGER NOT NULL DEFAULT 0,
                cancel INTEGER NOT NULL DEFAULT 0,
                submitted_at BIGINT NOT NULL,
                not_before BIGINT NOT NULL DEFAULT 0,
                finished_at BIGINT,
                result_offset BIGINT,
                checkpoint {dialect.BytesType});
            CREATE INDEX hoosegow_jobs_status ON hoosegow_jobs (status, number);
            CREATE INDEX hoosegow_jobs_cancel ON hoosegow_jobs (number) WHERE cancel = 1;
            CREATE INDEX hoosegow_jobs_finished ON hoosegow_jobs (finished_at);
            CREATE TABLE hoosegow_calls (number BIGINT PRIMARY KEY, record {dialect.BytesType} NOT NULL);
            CREATE TABLE hoosegow_journal (
                ordering {dialect.SerialKeyType},
                created BIGINT NOT NULL,
                deleted {dialect.FlagType} NOT NULL,
                persistence_id VARCHAR(255) NOT NULL,
                sequence_number BIGINT NOT NULL,
                message {dialect.BytesType} NOT NULL,
                manifest VARCHAR(500),
                identifier INTEGER,
                tags VARCHAR(100),
                writer_uuid VARCHAR(128),
                UNIQUE (persistence_id, sequence_number))
            """;
}
