using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>
/// An entry is a byte array that holds one <see cref="EventRecord"/>, so no Akka serializer shapes it.
/// </summary>
internal static class JournalEntry
{
    private const string AttemptFailedKind = "attempt_failed";
    private const string TruncatedKind = "truncated";

    public static byte[] Write(JobEvent stored) =>
        RecordCodec.Encode(RecordOf(stored.Event) with { Attempt = stored.Attempt });

    public static JobEvent Read(long offset, byte[] entry, string id)
    {
        var record = RecordCodec.Decode<EventRecord>(entry);
        return new JobEvent(offset, record.Attempt, EventOf(record, id));
    }

    private static EventRecord RecordOf(CallEvent happened) =>
        happened switch
        {
            AttemptFailed failed => EventRecord.From(failed.Result) with
            {
                Kind = AttemptFailedKind,
                Planned = failed.IsPlanned,
                Files = null,
                RefusedFiles = null,
            },
            OutputTruncated => new EventRecord { Kind = TruncatedKind },
            _ => EventRecord.From(happened),
        };

    private static CallEvent EventOf(EventRecord record, string id) =>
        record.Kind switch
        {
            AttemptFailedKind => new AttemptFailed(record.ToResult(id)) { IsPlanned = record.Planned },
            TruncatedKind => new OutputTruncated(id),
            _ => record.ToEvent(id) ?? throw UnknownKind(id),
        };

    private static JobStoreException UnknownKind(string id) =>
        new($"The job '{id}' has an event from a later version of Hoosegow. Upgrade this node.");
}
