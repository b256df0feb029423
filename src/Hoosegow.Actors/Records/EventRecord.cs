using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using PolyType;

namespace Hoosegow.Actors.Records;

/// <summary>A <see cref="CallEvent"/> as data. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record EventRecord
{
    public string? Kind { get; set; }

    public int Attempt { get; set; }

    /// <summary>In a job's journal: a planned stop ended the attempt.</summary>
    public bool Planned { get; set; }

    public string? Container { get; set; }

    /// <summary>Output, or one MessagePack value kept as opaque bytes.</summary>
    public ReadOnlyMemory<byte> Data { get; set; }

    public ReadOnlyMemory<byte>[]? Values { get; set; }

    public string? Status { get; set; }

    public string? Message { get; set; }

    public string? ErrorClass { get; set; }

    public string? ErrorMessage { get; set; }

    public string[]? Backtrace { get; set; }

    public int? ExitCode { get; set; }

    public bool MayHaveRun { get; set; }

    public bool NeverFits { get; set; }

    public bool KeptContainer { get; set; }

    public long QueueTicks { get; set; }

    public long RunTicks { get; set; }

    public long? CpuTicks { get; set; }

    public long? PeakMemory { get; set; }

    public Dictionary<string, ReadOnlyMemory<byte>>? Files { get; set; }

    public Dictionary<string, string>? RefusedFiles { get; set; }

    public string[]? ExecutableFiles { get; set; }

    public long? RetryAfterTicks { get; set; }

    public static EventRecord From(CallEvent happened) =>
        happened switch
        {
            CallStarted started => new()
            {
                Kind = "started",
                Attempt = started.Attempt,
                Container = started.ContainerId,
            },
            Stdout stdout => new() { Kind = "stdout", Data = stdout.Data },
            OutputEvent stderr => new() { Kind = "stderr", Data = stderr.Data },
            Yielded yielded => new() { Kind = "yield", Values = [.. yielded.Values.Select(value => value.Bytes)] },
            Checkpointed saved => new() { Kind = "checkpoint", Data = saved.Value.Bytes },
            CallResult result => FromResult(result),
            _ => throw new ArgumentException($"{happened} has no record.", nameof(happened)),
        };

    private static EventRecord FromResult(CallResult result) =>
        new()
        {
            Kind = "result",
            Status = Spelling<CallStatus>.Of(result.Status),
            Data = result.Value?.Bytes ?? default,
            Message = result.Message.Length > 0 ? result.Message : null,
            ErrorClass = result.Error?.Class,
            ErrorMessage = result.Error?.Message,
            Backtrace = result.Error?.Backtrace.ToArray(),
            ExitCode = result.ExitCode,
            MayHaveRun = result.MayHaveRun,
            NeverFits = result.NeverFits,
            RetryAfterTicks = result.RetryAfter?.Ticks,
            KeptContainer = result.KeptContainer,
            QueueTicks = result.QueueTime.Ticks,
            RunTicks = result.RunTime.Ticks,
            CpuTicks = result.Usage?.CpuTime.Ticks,
            PeakMemory = result.Usage?.PeakMemory?.Bytes,
            Files = result.Files.Count > 0 ? result.Files.ToDictionary() : null,
            RefusedFiles = result.RefusedFiles.Count > 0 ? result.RefusedFiles.ToDictionary() : null,
            ExecutableFiles = result.ExecutableFiles.Count > 0 ? [.. result.ExecutableFiles] : null,
        };

    /// <summary>Null for a kind that this version does not know.</summary>
    public CallEvent? ToEvent(string callId) =>
        Kind switch
        {
            "started" => new CallStarted(callId, Container ?? "", Attempt),
            "stdout" => new Stdout(callId, Data),
            "stderr" => new Stderr(callId, Data),
            "yield" => new Yielded(callId, [.. (Values ?? []).Select(bytes => new PackedValue(bytes))]),
            "checkpoint" => new Checkpointed(callId, new PackedValue(Data)),
            "result" => ToResult(callId),
            _ => null,
        };

    public CallResult ToResult(string callId) =>
        new(callId, Spelling<CallStatus>.Parse(Status) ?? CallStatus.Unavailable)
        {
            Value = Data.IsEmpty ? null : new PackedValue(Data),
            Message = NeverFits ? OlderNodes.Explain(Message ?? "") : Message ?? "",
            Error = ErrorClass is null ? null : new InmateError(ErrorClass, ErrorMessage ?? "", Backtrace ?? []),
            ExitCode = ExitCode,
            MayHaveRun = MayHaveRun,
            NeverFits = NeverFits,
            RetryAfter = RetryAfterTicks is { } pause ? TimeSpan.FromTicks(pause) : null,
            KeptContainer = KeptContainer,
            QueueTime = TimeSpan.FromTicks(QueueTicks),
            RunTime = TimeSpan.FromTicks(RunTicks),
            Usage = CpuTicks is { } cpu ? new ResourceUsage(TimeSpan.FromTicks(cpu), PeakMemory) : null,
            Files = Files ?? [],
            RefusedFiles = RefusedFiles ?? [],
            ExecutableFiles = (ExecutableFiles ?? []).ToHashSet(),
        };
}
