using System.Data.Common;
using System.Security.Cryptography;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Jobs;

/// <param name="Number">Its place in the order of submission. Never used twice, so it names the job's journal.</param>
/// <param name="Info">What users see.</param>
/// <param name="IsCancelRequested">Set until the job ends.</param>
/// <param name="ResultOffset">Where the result is in the journal.</param>
internal sealed record JobRow(long Number, JobInfo Info, bool IsCancelRequested, long? ResultOffset);

/// <summary>
/// Every query. The journal says what happened to a job. The job's row holds its place in the queue and its checkpoint,
/// and repeats its status so that nothing has to replay finished jobs. The row is written second, and mended from the
/// journal if a crash came between the two.
/// </summary>
internal sealed class JobStore(Database database)
{
    private const string Select =
        "SELECT number, id, method, status, attempts, submitted_at, finished_at, cancel, result_offset FROM hoosegow_jobs";

    private static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    public static string PersistenceId(long number) => $"job-{number}";

    public Task<JobRow> InsertAsync(Call call, CancellationToken cancellation) =>
        database.UseAsync(
            async sql =>
            {
                var record = CallRecord.From(call);
                var hash = Convert.ToHexStringLower(
                    SHA256.HashData(RecordCodec.Encode(record with { Id = null, TraceParent = null }))
                );
                await using var transaction = await sql.BeginAsync();
                foreach (
                    var number in await sql.QueryAsync(
                        "INSERT INTO hoosegow_jobs (id, method, call_hash, status, submitted_at) VALUES (@0, @1, @2, 'queued', @3) ON CONFLICT (id) DO NOTHING RETURNING number",
                        row => row.GetInt64(0),
                        call.Id,
                        SafeText.Line(call.Method),
                        hash,
                        Now
                    )
                )
                {
                    await sql.RunAsync(
                        "INSERT INTO hoosegow_calls VALUES (@0, @1)",
                        number,
                        RecordCodec.Encode(record)
                    );
                }

                var same = await sql.QueryAsync($"{Select} WHERE id = @0 AND call_hash = @1", Read, call.Id, hash);
                await transaction.CommitAsync(cancellation);
                return same.FirstOrDefault() ?? throw new JobConflictException(call.Id);
            },
            cancellation
        );

    public Task<JobRow?> FindAsync(string id, CancellationToken cancellation) =>
        database.UseAsync(
            async sql => (await sql.QueryAsync($"{Select} WHERE id = @0", Read, id)).FirstOrDefault(),
            cancellation
        );

    public Task<List<JobRow>> ListAsync(JobStatus? status, long after, int limit, CancellationToken cancellation) =>
        database.UseAsync(
            sql =>
                sql.QueryAsync(
                    $"{Select} WHERE number > @0 {(status is null ? "" : "AND status = @2")} ORDER BY number LIMIT @1",
                    Read,
                    after,
                    limit,
                    Spelling<JobStatus>.Of(status ?? default)
                ),
            cancellation
        );

    public Task<Dictionary<string, long>> CountAsync(CancellationToken cancellation) =>
        database.UseAsync(
            async sql =>
                (
                    await sql.QueryAsync("SELECT status, COUNT(*) FROM hoosegow_jobs GROUP BY status", row =>
                        (row.GetString(0), row.GetInt64(1))
                    )
                ).ToDictionary(),
            cancellation
        );

    public Task<List<JobEvent>> ReadEventsAsync(
        long number,
        string id,
        long after,
        int limit,
        CancellationToken cancellation
    ) =>
        database.UseAsync(
            sql =>
                sql.QueryAsync(
                    "SELECT sequence_number, message FROM hoosegow_journal WHERE persistence_id = @0 AND sequence_number > @1 ORDER BY sequence_number LIMIT @2",
                    row => JournalEntry.Read(row.GetInt64(0), row.GetFieldValue<byte[]>(1), id),
                    PersistenceId(number),
                    after,
                    limit
                ),
            cancellation
        );

    public Task RequestCancelAsync(long number, CancellationToken cancellation) =>
        UpdateAsync(number, "cancel = 1", "", cancellation);

    /// <summary>Gives free places to the oldest waiting jobs. Returns every job that needs its actor: running, or to be cancelled.</summary>
    public Task<List<(long Number, bool Cancel)>> DispatchAsync(int capacity) =>
        database.UseAsync(
            async sql =>
            {
                Task<List<(long, bool)>> ActiveAsync() =>
                    sql.QueryAsync(
                        "SELECT number, cancel FROM hoosegow_jobs WHERE status = 'running' UNION SELECT * FROM (SELECT number, cancel FROM hoosegow_jobs WHERE cancel = 1 LIMIT 100) AS c ORDER BY 1",
                        row => (row.GetInt64(0), row.GetInt32(1) != 0)
                    );
                var active = await ActiveAsync();
                var started =
                    active.Count >= capacity
                        ? 0
                        : await sql.RunAsync(
                            """
                            UPDATE hoosegow_jobs SET status = 'running' WHERE status = 'queued' AND number IN
                                (SELECT number FROM hoosegow_jobs WHERE status = 'queued' AND not_before <= @0 ORDER BY number LIMIT @1)
                            """,
                            Now,
                            capacity - active.Count
                        );
                return started == 0 ? active : await ActiveAsync();
            },
            default
        );

    public Task<(JobRow Row, Call Call)?> LoadAsync(long number) =>
        database.UseAsync<(JobRow, Call)?>(
            async sql =>
                await sql.QueryAsync($"{Select} WHERE number = @0 AND finished_at IS NULL", Read, number) is [var job]
                && await sql.QueryAsync(
                    "SELECT record, checkpoint FROM hoosegow_calls JOIN hoosegow_jobs USING (number) WHERE number = @0",
                    row =>
                        (
                            RecordCodec.Decode<CallRecord>(row.GetFieldValue<byte[]>(0)) with
                            {
                                KeepsCheckpoints = true,
                                Checkpoint = row.IsDBNull(1) ? default : row.GetFieldValue<byte[]>(1),
                            }
                        ).ToCall(),
                    number
                )
                    is [Call call]
                    ? (job, call)
                    : null,
            default
        );

    // Each write from an attempt names that attempt, so one that has been replaced changes nothing.

    public Task SaveAsync(long number, int attempts, PackedValue? checkpoint) =>
        checkpoint is null
            ? UpdateAsync(number, "attempts = @1", "AND attempts <= @1", default, attempts)
            : UpdateAsync(
                number,
                "attempts = @1, checkpoint = @2",
                "AND attempts <= @1",
                default,
                attempts,
                checkpoint.Bytes.ToArray()
            );

    public Task RequeueAsync(long number, int attempts, TimeSpan delay) =>
        UpdateAsync(
            number,
            "attempts = @1, status = 'queued', not_before = @2",
            "AND attempts <= @1",
            default,
            attempts,
            Now + (long)delay.TotalMilliseconds
        );

    public Task FinishAsync(long number, int attempts, JobStatus status, long resultOffset) =>
        UpdateAsync(
            number,
            "attempts = @1, status = @2, result_offset = @3, finished_at = @4, cancel = 0, checkpoint = NULL",
            "",
            default,
            attempts,
            Spelling<JobStatus>.Of(status),
            resultOffset,
            Now
        );

    /// <summary>Removes a batch of jobs that finished long enough ago, whole.</summary>
    public Task<int> RemoveExpiredAsync(TimeSpan retention) =>
        database.UseAsync(
            async sql =>
            {
                var expired = await sql.QueryAsync(
                    "SELECT number FROM hoosegow_jobs WHERE finished_at < @0 ORDER BY finished_at LIMIT 200",
                    row => row.GetInt64(0),
                    Now - (long)retention.TotalMilliseconds
                );
                if (expired.Count > 0)
                {
                    await using var transaction = await sql.BeginAsync();
                    foreach (var number in expired)
                    {
                        await sql.RunAsync(
                            "DELETE FROM hoosegow_jobs WHERE number = @0; DELETE FROM hoosegow_calls WHERE number = @0; DELETE FROM hoosegow_journal WHERE persistence_id = @1",
                            number,
                            PersistenceId(number)
                        );
                    }

                    await transaction.CommitAsync();
                }

                return expired.Count;
            },
            default
        );

    private static JobRow Read(DbDataReader row) =>
        new(
            row.GetInt64(0),
            new JobInfo(
                row.GetString(1),
                row.GetString(2),
                Spelling<JobStatus>.Parse(row.GetString(3))!.Value,
                row.GetInt32(4),
                DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(5)),
                row.IsDBNull(6) ? null : DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(6))
            ),
            row.GetInt32(7) != 0,
            row.IsDBNull(8) ? null : row.GetInt64(8)
        );

    private Task<int> UpdateAsync(
        long number,
        string assignments,
        string condition,
        CancellationToken cancellation,
        params object[] values
    ) =>
        database.UseAsync(
            sql =>
                sql.RunAsync(
                    $"UPDATE hoosegow_jobs SET {assignments} WHERE number = @0 AND finished_at IS NULL {condition}",
                    [number, .. values]
                ),
            cancellation
        );
}
