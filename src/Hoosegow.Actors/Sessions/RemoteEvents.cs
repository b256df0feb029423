using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Sessions;

/// <summary>Fits a call's events to the frames in which they reach a subscriber on another node.</summary>
internal sealed class RemoteEvents(FrameLimit limit)
{
    // For the call's id, and the keys and headers of the event's record.
    private const int RecordOverhead = 2048;

    private int Room => (int)Math.Min(limit.Room - RecordOverhead, int.MaxValue);

    /// <summary>Why the event cannot travel, or null. Output always can, in pieces.</summary>
    public string? Objection(CallEvent happened)
    {
        var size = (happened as Yielded)?.Values.Sum(value => (long)value.Bytes.Length) ?? 0;
        return size > Room ? limit.Refusal("A yield", size) : null;
    }

    public IEnumerable<CallEvent> Split(CallEvent happened)
    {
        while (happened is OutputEvent output && output.Data.Length > Room)
        {
            yield return output with
            {
                Data = output.Data[..Room],
            };
            happened = output with { Data = output.Data[Room..], Unfinished = [] };
        }

        yield return happened;
    }
}
