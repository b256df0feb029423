using Hoosegow.Actors.Jobs.Model;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>The table of events. Its columns are those of Akka.Persistence.Sql, which format 1 used.</summary>
internal static class Journal
{
    public const int EventsPerRead = 256;

    /// <summary>Akka's number for its serializer of byte arrays.</summary>
    private const int RawBytes = 4;

    public static string PersistenceId(long number) => $"job-{number}";

    /// <summary>The next <see cref="EventsPerRead"/> events, or as many as there are.</summary>
    public static Task<List<JobEvent>> ReadAsync(Sql sql, JobRow job, long after) =>
        sql.QueryAsync(
            $"""
            SELECT sequence_number, message FROM hoosegow_journal
            WHERE persistence_id = @0 AND sequence_number > @1 ORDER BY sequence_number LIMIT {EventsPerRead}
            """,
            row => JournalEntry.Read(row.GetInt64(0), row.GetFieldValue<byte[]>(1), job.Info.Id),
            PersistenceId(job.Number),
            after
        );

    /// <summary>Fails if an offset is taken.</summary>
    public static Task AppendAsync(Sql sql, long number, IReadOnlyList<JobEvent> events, string writer)
    {
        object[] common = [DateTime.UtcNow.Ticks, PersistenceId(number), writer];
        var rows = events.Select(
            (stored, index) => $"(@0, @1, @2, {stored.Offset}, @{common.Length + index}, FALSE, '', {RawBytes}, '')"
        );
        return sql.RunAsync(
            $"""
            INSERT INTO hoosegow_journal
                (created, persistence_id, writer_uuid, sequence_number, message, deleted, manifest, identifier, tags)
            VALUES {string.Join(", ", rows)}
            """,
            [.. common, .. events.Select(JournalEntry.Write)]
        );
    }

    public static async Task<bool> HasWrittenAsync(Sql sql, long number, long offset, string writer)
    {
        var rows = await sql.QueryAsync(
            "SELECT 1 FROM hoosegow_journal WHERE persistence_id = @0 AND sequence_number = @1 AND writer_uuid = @2",
            row => row.GetInt32(0),
            PersistenceId(number),
            offset,
            writer
        );
        return rows.Count > 0;
    }
}
