using Hoosegow.Actors.Messages;
using Hoosegow.Actors.Records;
using PolyType;

namespace Hoosegow.Actors.Jobs.Wire;

/// <summary>A job's event, with or without its offset. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record SentJobEvent
{
    public long Offset { get; set; }

    public int Attempt { get; set; }

    /// <summary>A call's event, or the result of a failed attempt.</summary>
    public SentEvent? Event { get; set; }

    public bool AttemptFailed { get; set; }

    public bool Planned { get; set; }

    /// <summary>The job whose output was truncated.</summary>
    public string? Truncated { get; set; }

    public static SentJobEvent From(JobEvent stored) =>
        From(stored.Event) with
        {
            Offset = stored.Offset,
            Attempt = stored.Attempt,
        };

    public static SentJobEvent From(CallEvent happened) =>
        happened switch
        {
            AttemptFailed failed => new()
            {
                Event = SentEvent.From(failed.Result),
                AttemptFailed = true,
                Planned = failed.IsPlanned,
            },
            OutputTruncated => new() { Truncated = happened.CallId },
            _ => new() { Event = SentEvent.From(happened) },
        };

    public static CallEvent Shrink(CallEvent happened, string reason) =>
        happened is AttemptFailed failed
            ? failed with
            {
                Result = (CallResult)SentEvent.Shrink(failed.Result, reason),
            }
            : SentEvent.Shrink(happened, reason);

    public JobEvent ToJobEvent() => new(Offset, Attempt, ToEvent());

    public CallEvent ToEvent()
    {
        if (Truncated is not null)
        {
            return new OutputTruncated(Truncated);
        }

        var happened = Event?.ToEvent() ?? throw new InvalidDataException("It holds no event.");
        return AttemptFailed && happened is CallResult result
            ? new AttemptFailed(result) { IsPlanned = Planned }
            : happened;
    }
}
