using System.Security.Cryptography;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Model;
using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>How far a job has come.</summary>
internal sealed record JobHead(long LastOffset, bool IsFinished);

/// <summary>The queries of those who submit and follow jobs. Any node may make them.</summary>
internal sealed class JobCatalog(Database database)
{
    private const int HeadsPerQuery = 1000;

    /// <summary>Stores the job, unless its id is taken.</summary>
    /// <exception cref="JobConflictException">It is taken by a different call.</exception>
    public Task<JobRow> InsertAsync(Call call, CancellationToken cancellation) =>
        database.UseAsync(Lane.Submitting, sql => InsertAsync(sql, call, cancellation), cancellation);

    public Task<JobRow?> FindAsync(string? tenant, string id, CancellationToken cancellation) =>
        database.UseAsync(
            Lane.Reading,
            sql => JobRows.FirstAsync(sql, "id = @0", TenantColumns.StoredId(tenant, id)),
            cancellation
        );

    public Task<JobRow?> FindAsync(long number) =>
        database.UseAsync(Lane.Reading, sql => JobRows.FirstAsync(sql, "number = @0", number));

    public Task<List<JobRow>> ListAsync(
        JobScope scope,
        JobStatus? status,
        long after,
        int limit,
        CancellationToken cancellation
    ) => ListAsync(scope, status, $"AND number > {Math.Max(after, 0)} ORDER BY number LIMIT {limit}", cancellation);

    public Task<List<JobRow>> ListNewestAsync(
        JobScope scope,
        JobStatus? status,
        int limit,
        CancellationToken cancellation
    ) => ListAsync(scope, status, $"ORDER BY number DESC LIMIT {Math.Max(limit, 0)}", cancellation);

    /// <summary>How many jobs have each status, by its stored spelling.</summary>
    public async Task<Dictionary<string, long>> CountAsync(JobScope scope, CancellationToken cancellation)
    {
        var query = $"SELECT status, COUNT(*) FROM hoosegow_jobs WHERE {IsIn(scope)} GROUP BY status";
        var counts = await database
            .UseAsync(
                Lane.Reading,
                sql => sql.QueryAsync(query, row => (row.GetString(0), row.GetInt64(1)), TenantOf(scope)),
                cancellation
            )
            .ConfigureAwait(false);
        return counts.ToDictionary();
    }

    public Task<List<JobEvent>> ReadEventsAsync(JobRow job, long after, CancellationToken cancellation) =>
        database.UseAsync(Lane.Reading, sql => Journal.ReadAsync(sql, job, after), cancellation);

    /// <summary>By number. A job that has been removed is missing.</summary>
    public async Task<Dictionary<long, JobHead>> HeadsAsync(IEnumerable<long> numbers)
    {
        List<(long Number, JobHead Head)> heads = [];
        foreach (var some in numbers.Chunk(HeadsPerQuery))
        {
            heads.AddRange(await database.UseAsync(Lane.Reading, sql => HeadsAsync(sql, some)));
        }

        return heads.ToDictionary();
    }

    public Task RequestCancelAsync(long number, CancellationToken cancellation) =>
        database.UseAsync(Lane.Submitting, sql => RequestCancelAsync(sql, number), cancellation);

    // A job that has not left the queue has no events, so its journal is not searched.
    private static Task<List<(long, JobHead)>> HeadsAsync(Sql sql, long[] numbers) =>
        sql.QueryAsync(
            $"""
            SELECT number, finished_at, CASE WHEN status <> 'queued' OR attempts > 0 THEN
                (SELECT MAX(sequence_number) FROM hoosegow_journal WHERE persistence_id = 'job-' || number) END
            FROM hoosegow_jobs WHERE number IN ({string.Join(',', numbers)})
            """,
            row => (row.GetInt64(0), new JobHead(row.IsDBNull(2) ? 0 : row.GetInt64(2), IsFinished: !row.IsDBNull(1)))
        );

    private async Task RequestCancelAsync(Sql sql, long number)
    {
        await sql.RunAsync("UPDATE hoosegow_jobs SET cancel = 1 WHERE number = @0 AND finished_at IS NULL", number);
        await database.AnnounceAsync(sql, News.OfTheQueue);
    }

    private async Task<JobRow> InsertAsync(Sql sql, Call call, CancellationToken cancellation)
    {
        var record = CallRecord.From(call with { Tenant = null });
        var id = TenantColumns.StoredId(call.Tenant, call.Id);
        var hash = HashOf(record);
        await using var transaction = await sql.BeginAsync();
        var inserted = await sql.QueryAsync(
            """
            INSERT INTO hoosegow_jobs (id, method, call_hash, status, submitted_at, tenant, not_before)
            VALUES (@0, @1, @2, 'queued', @3, @4, @5)
            ON CONFLICT (id) DO NOTHING RETURNING number
            """,
            row => row.GetInt64(0),
            id,
            SafeText.Line(call.Method),
            hash,
            Database.Now,
            call.Tenant ?? TenantColumns.Nobody,
            TenantColumns.DueAtOnce(call.Tenant)
        );
        if (inserted is [var number])
        {
            await sql.RunAsync("INSERT INTO hoosegow_calls VALUES (@0, @1)", number, RecordCodec.Encode(record));
        }

        if (call.Tenant is not null)
        {
            await Schema.SetOldestReaderAsync(sql);
        }

        var sameJob = await JobRows.FirstAsync(sql, "id = @0 AND call_hash = @1", id, hash);
        await transaction.CommitAsync(cancellation);
        await database.AnnounceAsync(sql, News.OfTheQueue);
        return sameJob ?? throw new JobConflictException(call.Id);
    }

    private static string HashOf(CallRecord record)
    {
        var whatItDoes = record with { Id = null, TraceParent = null };
        return Convert.ToHexStringLower(SHA256.HashData(RecordCodec.Encode(whatItDoes)));
    }

    private Task<List<JobRow>> ListAsync(JobScope scope, JobStatus? status, string rest, CancellationToken cancellation)
    {
        var hasStatus = status is { } wanted ? $"status = '{Spelling<JobStatus>.Of(wanted)}'" : "TRUE";
        var clauses = $"{IsIn(scope)} AND {hasStatus} {rest}";
        return database.UseAsync(Lane.Reading, sql => JobRows.WhereAsync(sql, clauses, TenantOf(scope)), cancellation);
    }

    /// <summary>A condition in which @0 is <see cref="TenantOf"/>.</summary>
    private static string IsIn(JobScope scope) => scope.ListsAll ? "TRUE" : "tenant = @0";

    private static string TenantOf(JobScope scope) => scope.Tenant ?? TenantColumns.Nobody;
}
