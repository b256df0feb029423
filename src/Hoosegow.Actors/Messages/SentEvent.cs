using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Records;
using PolyType;

namespace Hoosegow.Actors.Messages;

/// <summary>All of an event or a result, as a message. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record SentEvent
{
    public string? CallId { get; set; }

    public EventRecord? Event { get; set; }

    /// <summary>See <see cref="OutputEvent.Unfinished"/>.</summary>
    public byte[]? Unfinished { get; set; }

    public bool StateLost { get; set; }

    public ReadOnlyMemory<byte> Stdout { get; set; }

    public ReadOnlyMemory<byte> Stderr { get; set; }

    public EventRecord[]? Yields { get; set; }

    public static SentEvent From(CallEvent happened)
    {
        if (happened is UnknownEvent unknown)
        {
            return unknown.Record;
        }

        var sent = new SentEvent { CallId = happened.CallId, Event = EventRecord.From(happened) };
        return happened switch
        {
            OutputEvent { Unfinished.Length: > 0 } output => sent with { Unfinished = output.Unfinished },
            CallResult result => sent.WithCaptured(result),
            _ => sent,
        };
    }

    /// <summary>A result that gives the reason, and holds nothing large.</summary>
    public static CallEvent Shrink(CallEvent happened, string reason)
    {
        var failure = new CallResult(happened.CallId, CallStatus.OutputLimit) { Message = reason, MayHaveRun = true };
        if (happened is not CallResult result)
        {
            return failure;
        }

        return failure with
        {
            Message = $"The call ended as {Spelling<CallStatus>.Of(result.Status)}. {reason}",
            ExitCode = result.ExitCode,
            MayHaveRun = result.MayHaveRun,
            QueueTime = result.QueueTime,
            RunTime = result.RunTime,
            Usage = result.Usage,
            StateLost = result.StateLost,
        };
    }

    public CallEvent ToEvent()
    {
        var id = CallId ?? "";
        var record = Event ?? throw new InvalidDataException("It holds no event.");
        return record.ToEvent(id) switch
        {
            OutputEvent output => output with { Unfinished = Unfinished ?? [] },
            CallResult result => AddCaptured(result),
            { } other => other,
            null => new UnknownEvent(id, this),
        };
    }

    private SentEvent WithCaptured(CallResult result) =>
        this with
        {
            StateLost = result.StateLost,
            Stdout = result.Stdout.IsEmpty ? default : result.Stdout,
            Stderr = result.Stderr.IsEmpty ? default : result.Stderr,
            Yields = result.Yields.Count > 0 ? [.. result.Yields.Select(EventRecord.From)] : null,
        };

    private CallResult AddCaptured(CallResult result) =>
        result with
        {
            StateLost = StateLost,
            Stdout = Stdout,
            Stderr = Stderr,
            Yields = [.. (Yields ?? []).Select(record => record.ToEvent(result.CallId)).OfType<Yielded>()],
        };

    /// <summary>A kind from a later version. It is delivered, since a subscriber has to acknowledge it.</summary>
    private sealed record UnknownEvent(string CallId, SentEvent Record) : CallEvent(CallId);
}
