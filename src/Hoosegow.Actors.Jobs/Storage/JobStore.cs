using System.Data.Common;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Model;
using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>A job that needs its actor: it has a place, or is to be cancelled.</summary>
internal readonly record struct ActiveJob(long Number, bool IsCancelRequested);

/// <summary>
/// The queries of the actors that run jobs. The journal says what happened to a job. The job's row holds its place in
/// the queue and its checkpoint, and repeats its status so that nothing has to replay finished jobs. The row is
/// written second, and mended from the journal if a crash came between the two.
/// </summary>
internal sealed class JobStore(Database database)
{
    private const int CancelsPerPass = 100;
    private const int RemovalsPerPass = 200;

    /// <summary>The time as it is stored.</summary>
    public static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    public static string PersistenceId(long number) => $"job-{number}";

    /// <summary>Gives free places to the oldest waiting jobs, and returns every job that needs its actor.</summary>
    public Task<List<ActiveJob>> DispatchAsync(int places) =>
        database.UseAsync(async sql =>
        {
            var active = await ActiveJobsAsync(sql);
            var freePlaces = places - active.Count;
            if (freePlaces <= 0)
            {
                return active;
            }

            var placed = await GivePlacesAsync(sql, freePlaces);
            return placed == 0 ? active : await ActiveJobsAsync(sql);
        });

    /// <summary>Null if the job has finished or is gone.</summary>
    public Task<UnfinishedJob?> LoadAsync(long number) =>
        database.UseAsync(async sql =>
        {
            var row = await JobRows.FirstAsync(sql, "number = @0 AND finished_at IS NULL", number);
            if (row is null)
            {
                return null;
            }

            var calls = await sql.QueryAsync(
                "SELECT record, checkpoint FROM hoosegow_calls JOIN hoosegow_jobs USING (number) WHERE number = @0",
                ReadCall,
                number
            );
            return calls is [Call call] ? new UnfinishedJob(row, call) : null;
        });

    public Task SaveAttemptsAsync(long number, int attempts) => UpdateAsAttemptAsync(number, attempts, "attempts = @1");

    public Task SaveCheckpointAsync(long number, int attempts, PackedValue checkpoint) =>
        UpdateAsAttemptAsync(number, attempts, "attempts = @1, checkpoint = @2", checkpoint.Bytes.ToArray());

    public Task RequeueAsync(long number, int attempts, TimeSpan backoff)
    {
        var notBefore = Now + (long)backoff.TotalMilliseconds;
        return UpdateAsAttemptAsync(number, attempts, "attempts = @1, status = 'queued', not_before = @2", notBefore);
    }

    public Task FinishAsync(long number, int attempts, JobStatus outcome, long resultOffset) =>
        database.UseAsync(sql =>
            sql.RunAsync(
                """
                UPDATE hoosegow_jobs
                SET attempts = @1, status = @2, result_offset = @3, finished_at = @4, cancel = 0, checkpoint = NULL
                WHERE number = @0 AND finished_at IS NULL
                """,
                number,
                attempts,
                Spelling<JobStatus>.Of(outcome),
                resultOffset,
                Now
            )
        );

    /// <summary>Removes a batch of jobs that finished long enough ago, whole, and says how many.</summary>
    public Task<int> RemoveExpiredAsync(TimeSpan retention) =>
        database.UseAsync(async sql =>
        {
            var expired = await sql.QueryAsync(
                $"SELECT number FROM hoosegow_jobs WHERE finished_at < @0 ORDER BY finished_at LIMIT {RemovalsPerPass}",
                row => row.GetInt64(0),
                Now - (long)retention.TotalMilliseconds
            );
            if (expired.Count > 0)
            {
                await RemoveAsync(sql, expired);
            }

            return expired.Count;
        });

    private static Task<List<ActiveJob>> ActiveJobsAsync(Sql sql) =>
        sql.QueryAsync(
            $"""
            SELECT number, cancel FROM hoosegow_jobs WHERE status = 'running'
            UNION SELECT * FROM (SELECT number, cancel FROM hoosegow_jobs WHERE cancel = 1 LIMIT {CancelsPerPass}) AS c
            ORDER BY 1
            """,
            row => new ActiveJob(Number: row.GetInt64(0), IsCancelRequested: row.GetInt32(1) != 0)
        );

    private static Task<int> GivePlacesAsync(Sql sql, int freePlaces) =>
        sql.RunAsync(
            """
            UPDATE hoosegow_jobs SET status = 'running' WHERE status = 'queued' AND number IN
                (SELECT number FROM hoosegow_jobs WHERE status = 'queued' AND not_before <= @0 ORDER BY number LIMIT @1)
            """,
            Now,
            freePlaces
        );

    private static SandboxCall ReadCall(DbDataReader row)
    {
        var submitted = RecordCodec.Decode<CallRecord>(row.GetFieldValue<byte[]>(0));
        var checkpoint = row.IsDBNull(1) ? [] : row.GetFieldValue<byte[]>(1);
        var resumed = submitted with { KeepsCheckpoints = true, Checkpoint = checkpoint };
        return resumed.ToCall();
    }

    /// <summary>
    /// Changes nothing if a later attempt has written to the row. The number is @0, the attempts are @1, and the
    /// values follow.
    /// </summary>
    private Task<int> UpdateAsAttemptAsync(long number, int attempts, string assignments, params object[] values) =>
        database.UseAsync(sql =>
            sql.RunAsync(
                $"UPDATE hoosegow_jobs SET {assignments} WHERE number = @0 AND finished_at IS NULL AND attempts <= @1",
                [number, attempts, .. values]
            )
        );

    private static async Task RemoveAsync(Sql sql, List<long> numbers)
    {
        await using var transaction = await sql.BeginAsync();
        foreach (var number in numbers)
        {
            await sql.RunAsync(
                """
                DELETE FROM hoosegow_jobs WHERE number = @0;
                DELETE FROM hoosegow_calls WHERE number = @0;
                DELETE FROM hoosegow_journal WHERE persistence_id = @1
                """,
                number,
                PersistenceId(number)
            );
        }

        await transaction.CommitAsync();
    }
}
