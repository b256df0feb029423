using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Jobs;

/// <summary>A journal entry is a byte array that holds one <see cref="EventRecord"/>, so no Akka serializer shapes it.</summary>
internal static class JournalEntry
{
    public static byte[] Write(CallEvent happened, int attempt) =>
        RecordCodec.Encode(
            happened switch
            {
                AttemptFailed failed => EventRecord.From(failed.Result) with
                {
                    Kind = "attempt_failed",
                    Attempt = attempt,
                    Files = null,
                    RefusedFiles = null,
                },
                OutputTruncated => new EventRecord { Kind = "truncated", Attempt = attempt },
                _ => EventRecord.From(happened) with { Attempt = attempt },
            }
        );

    public static JobEvent Read(long offset, byte[] entry, string id)
    {
        var record = RecordCodec.Decode<EventRecord>(entry);
        return new JobEvent(
            offset,
            record.Attempt,
            record.Kind switch
            {
                "attempt_failed" => new AttemptFailed(record.ToResult(id)),
                "truncated" => new OutputTruncated(id),
                _ => record.ToEvent(id)
                    ?? throw new JobStoreException(
                        $"The job '{id}' has an event from a later version of Hoosegow. Upgrade this node."
                    ),
            }
        );
    }
}
