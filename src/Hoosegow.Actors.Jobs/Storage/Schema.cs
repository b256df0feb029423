namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>The tables. docs/jobs.md describes the format.</summary>
internal static class Schema
{
    private const int Format = 1;

    /// <summary>Creates the tables in a new store.</summary>
    /// <exception cref="JobStoreException">The store has another format.</exception>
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
            await sql.RunAsync(Creation(dialect));
        }
        else if (formats[0] != Format)
        {
            throw new JobStoreException(
                $"The job store has format {formats[0]}, and this version of Hoosegow reads format {Format}. "
                    + "Upgrade Hoosegow."
            );
        }

        await transaction.CommitAsync();
    }

    private static string Creation(Dialect dialect) =>
        $"""
            INSERT INTO hoosegow_format VALUES ({Format});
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
