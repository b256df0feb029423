using PolyType;

namespace Hoosegow.Actors.Records;

/// <summary>A <see cref="SandboxCall"/> as data. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record CallRecord
{
    public string? Id { get; set; }

    public string? Method { get; set; }

    /// <summary>Each is one MessagePack value, kept as opaque bytes.</summary>
    public ReadOnlyMemory<byte>[]? Arguments { get; set; }

    public SortedDictionary<string, ReadOnlyMemory<byte>>? Files { get; set; }

    public string[]? Command { get; set; }

    public ReadOnlyMemory<byte> Input { get; set; }

    public bool HasInputStream { get; set; }

    public bool Tty { get; set; }

    public long? TimeoutTicks { get; set; }

    public long? MemoryLimit { get; set; }

    public long? OutputLimit { get; set; }

    public bool MeasureUsage { get; set; }

    public string? TraceParent { get; set; }

    public string? Lease { get; set; }

    public bool KeepsCheckpoints { get; set; }

    public ReadOnlyMemory<byte> Checkpoint { get; set; }

    /// <summary>
    /// Leaves out <see cref="SandboxCall.SafeToRepeat"/>: whoever holds the original does the repeating.
    /// </summary>
    public static CallRecord From(SandboxCall request)
    {
        var record = request is Call call ? FromMethod(call) : FromCommand((CommandCall)request);
        record.Id = request.Id;
        record.TimeoutTicks = request.Timeout?.Ticks;
        record.MemoryLimit = request.MemoryLimit?.Bytes;
        record.OutputLimit = request.OutputLimit?.Bytes;
        record.MeasureUsage = request.MeasureUsage;
        record.TraceParent = request.TraceParent;
        return record;
    }

    public SandboxCall ToCall()
    {
        SandboxCall call = Command is null ? ToMethod() : new CommandCall(Command) { Input = Input, Tty = Tty };
        return call with
        {
            Id = Id ?? "",
            Timeout = TimeoutTicks is { } ticks ? TimeSpan.FromTicks(ticks) : null,
            MemoryLimit = MemoryLimit,
            OutputLimit = OutputLimit,
            MeasureUsage = MeasureUsage,
            TraceParent = TraceParent,
        };
    }

    private static CallRecord FromMethod(Call call) =>
        new()
        {
            Method = call.Method,
            Arguments = [.. call.Arguments.Select(argument => argument.Bytes)],
            Files = call.Files.Count > 0 ? new(call.Files.ToDictionary(), StringComparer.Ordinal) : null,
            Lease = call.Lease,
            KeepsCheckpoints = call.KeepsCheckpoints,
            Checkpoint = call.Checkpoint?.Bytes ?? default,
        };

    private static CallRecord FromCommand(CommandCall command) =>
        new()
        {
            Command = [.. command.Command],
            Input = command.Input.IsEmpty ? default : command.Input,
            HasInputStream = command.InputStream is not null,
            Tty = command.Tty,
        };

    private Call ToMethod() =>
        new(Method!, [.. (Arguments ?? []).Select(bytes => new PackedValue(bytes))])
        {
            Files = Files ?? [],
            Lease = Lease,
            KeepsCheckpoints = KeepsCheckpoints,
            Checkpoint = Checkpoint.IsEmpty ? null : new PackedValue(Checkpoint),
        };
}
