namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>Removes finished jobs.</summary>
internal sealed class Retention(Database database, TimeSpan keepFor)
{
    private const int JobsPerBatch = 200;

    /// <summary>Removes every job that finished long enough ago. Others can write between its batches.</summary>
    public async Task ApplyAsync(CancellationToken cancellation)
    {
        int removed;
        do
        {
            removed = await database.UseAsync(Lane.Submitting, RemoveBatchAsync, cancellation);
        } while (removed == JobsPerBatch);

        await database.UseAsync(Lane.Submitting, Schema.SetOldestReaderAsync, cancellation);
    }

    private async Task<int> RemoveBatchAsync(Sql sql)
    {
        var expired = await sql.QueryAsync(
            "SELECT number FROM hoosegow_jobs WHERE finished_at < @0 ORDER BY finished_at, number LIMIT @1",
            row => row.GetInt64(0),
            Database.Now - (long)keepFor.TotalMilliseconds,
            JobsPerBatch
        );
        if (expired.Count == 0)
        {
            return 0;
        }

        await using var transaction = await sql.BeginAsync();
        foreach (var number in expired)
        {
            await sql.RunAsync(
                """
                DELETE FROM hoosegow_jobs WHERE number = @0;
                DELETE FROM hoosegow_calls WHERE number = @0;
                DELETE FROM hoosegow_journal WHERE persistence_id = @1
                """,
                number,
                Journal.PersistenceId(number)
            );
        }

        await transaction.CommitAsync();
        return expired.Count;
    }
}
