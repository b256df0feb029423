namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>The tables. docs/jobs.md describes the format.</summary>
internal static class Schema
{
    /// <summary>
    /// What <c>hoosegow_format</c> holds: the oldest format whose readers can use the store. Format 2 only adds, so it
    /// leaves that at 1, and nodes of both can share a store during an upgrade.
    /// </summary>
    private const int OldestReader = 1;

    private const int Format = 2;

    private const string FromFormat1 = """
        INSERT INTO hoosegow_migrations VALUES (2);
        ALTER TABLE hoosegow_jobs ADD COLUMN host TEXT;
        ALTER TABLE hoosegow_jobs ADD COLUMN sent_after BIGINT;
        CREATE TABLE hoosegow_hosts (id TEXT PRIMARY KEY, name TEXT NOT NULL, expires_at BIGINT NOT NULL)
        """;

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

    private static async Task MigrateAsync(Sql sql)
    {
        await sql.RunAsync("CREATE TABLE IF NOT EXISTS hoosegow_migrations (format INTEGER PRIMARY KEY)");
        var done = await sql.QueryAsync("SELECT format FROM hoosegow_migrations", row => row.GetInt32(0));
        if (!done.Contains(Format))
        {
            await sql.RunAsync(FromFormat1);
        }
    }

    private static string Format1(Dialect dialect) =>
        $"""
            INSERT INTO hoosegow_format VALUES ({OldestReader});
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
