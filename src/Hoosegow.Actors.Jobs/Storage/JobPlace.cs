using System.Data.Common;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Model;
using Hoosegow.Actors.Jobs.Rules;
using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>
/// The store as one turn of one job uses it. This is the fence: each write checks, in its own transaction, that the
/// job's row still names this host. The journal says what happened to a job. The row repeats its status so that
/// nothing has to replay finished jobs. It is written second, and mended if a crash came between the two.
/// </summary>
/// <param name="database">The store.</param>
/// <param name="number">The job.</param>
/// <param name="host">This host's id.</param>
/// <param name="turnEnded">Gives up a write that is waiting for the database.</param>
internal sealed class JobPlace(Database database, long number, string host, CancellationToken turnEnded)
{
    private const string IsOurs = "number = @0 AND host = @1 AND finished_at IS NULL";

    /// <summary>PostgreSQL's code for a transaction that it ended because this host stood still.</summary>
    private const string EndedForBeingIdle = "25P03";

    private static readonly TimeSpan LongestOutage = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan PauseInOutage = TimeSpan.FromMilliseconds(250);

    private readonly string _writer = Guid.NewGuid().ToString("N");

    public Task<JobInput> LoadAsync() => database.UseAsync(Lane.Running, LoadAsync, turnEnded);

    public Task AppendAsync(IReadOnlyList<JobEvent> events) =>
        WriteAsync(async sql =>
        {
            await using (var transaction = await sql.BeginAsync())
            {
                await LockRowAsync(sql);

                // An earlier try may have been committed, and its answer lost.
                if (!await Journal.HasWrittenAsync(sql, number, events[0].Offset, _writer))
                {
                    await Journal.AppendAsync(sql, number, events, _writer);
                }

                await transaction.CommitAsync(turnEnded);
            }

            await database.AnnounceAsync(sql, new News(number));
        });

    public Task MarkSentAsync(int attempts, long after) =>
        WriteAsync(sql => UpdateAsync(sql, attempts, "sent_after = @3", after));

    public Task SaveAttemptsAsync(int attempts) => WriteAsync(sql => UpdateAsync(sql, attempts, "sent_after = NULL"));

    public Task SaveCheckpointAsync(int attempts, PackedValue checkpoint) =>
        WriteAsync(sql => UpdateAsync(sql, attempts, "checkpoint = @3", checkpoint.Bytes.ToArray()));

    public Task RequeueAsync(int attempts, TimeSpan backoff) =>
        WriteAsync(async sql =>
        {
            var queued = $"""
                status = 'queued', not_before = @3 + {TenantColumns.Postponement}, host = NULL, sent_after = NULL
                """;
            await UpdateAsync(sql, attempts, queued, Database.Now + (long)backoff.TotalMilliseconds);
            await database.AnnounceAsync(sql, News.OfTheQueue);
        });

    public Task FinishAsync(int attempts, JobStatus outcome, long resultOffset) =>
        WriteAsync(async sql =>
        {
            const string Finished = """
                status = @3, result_offset = @4, finished_at = @5,
                cancel = 0, checkpoint = NULL, host = NULL, sent_after = NULL
                """;
            await UpdateAsync(sql, attempts, Finished, Spelling<JobStatus>.Of(outcome), resultOffset, Database.Now);
            await database.AnnounceAsync(sql, new News(number));
        });

    private async Task<JobInput> LoadAsync(Sql sql)
    {
        if (await JobRows.FirstAsync(sql, IsOurs, number, host) is not { } row)
        {
            return new JobInput.NotFound();
        }

        var jobs = await sql.QueryAsync(
            """
            SELECT record, checkpoint, sent_after FROM hoosegow_calls JOIN hoosegow_jobs USING (number)
            WHERE number = @0
            """,
            found => new UnfinishedJob(
                row,
                ReadCall(found, row.Info.Tenant),
                SentAfter: found.IsDBNull(2) ? null : found.GetInt64(2)
            ),
            number
        );
        return jobs is [var job] ? new JobInput.Loaded(job, await ReplayAsync(sql, row)) : new JobInput.NotFound();
    }

    private static Call ReadCall(DbDataReader row, string? tenant)
    {
        var submitted = RecordCodec.Decode<CallRecord>(row.GetFieldValue<byte[]>(0));
        var checkpoint = row.IsDBNull(1) ? [] : row.GetFieldValue<byte[]>(1);
        var resumed = submitted with { KeepsCheckpoints = true, Checkpoint = checkpoint };
        return (Call)resumed.ToCall() with { Tenant = tenant };
    }

    private static async Task<JobHistory> ReplayAsync(Sql sql, JobRow row)
    {
        var history = new JobHistory();
        List<JobEvent> page;
        do
        {
            page = await Journal.ReadAsync(sql, row, after: history.LastOffset);
            history = page.Aggregate(history, (before, stored) => before.After(stored));
        } while (page.Count == Journal.EventsPerRead);

        return history;
    }

    /// <summary>Repeats the write while the server is away, so that its restart costs the job nothing.</summary>
    private async Task WriteAsync(Func<Sql, Task> write)
    {
        var began = TimeProvider.System.GetTimestamp();
        while (true)
        {
            try
            {
                await database.UseAsync(Lane.Running, write, turnEnded);
                return;
            }
            catch (JobStoreException e) when (MayPass(e) && TimeProvider.System.GetElapsedTime(began) < LongestOutage)
            {
                await Task.Delay(PauseInOutage, turnEnded);
            }
        }
    }

    private static bool MayPass(JobStoreException failure) =>
        failure.InnerException
            is DbException { IsTransient: true }
                or DbException { SqlState: EndedForBeingIdle }
                or not (null or DbException);

    private async Task LockRowAsync(Sql sql)
    {
        var row = await JobRows.FirstAsync(sql, $"{IsOurs} {database.Dialect.RowLock}", number, host);
        if (row is null)
        {
            throw PlaceLost();
        }
    }

    /// <summary>The values are @3 and on.</summary>
    private async Task UpdateAsync(Sql sql, int attempts, string assignments, params object[] values)
    {
        var updated = await sql.RunAsync(
            $"UPDATE hoosegow_jobs SET attempts = @2, {assignments} WHERE {IsOurs} AND attempts <= @2",
            [number, host, attempts, .. values]
        );
        if (updated == 0)
        {
            throw PlaceLost();
        }
    }

    private JobStoreException PlaceLost() => new($"Job number {number} is no longer this host's, so it stops here.");
}
