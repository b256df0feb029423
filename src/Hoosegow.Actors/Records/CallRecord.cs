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

    /// <summary>Leaves out <see cref="SandboxCall.SafeToRepeat"/>: whoever holds the original does the repeating.</summary>
    public static CallRecord From(SandboxCall request)
    {
        var (call, command) = (request as Call, request as CommandCall);
        return new CallRecord
        {
            Id = request.Id,
            Method = call?.Method,
            Arguments = call is null ? null : [.. call.Arguments.Select(argument => argument.Bytes)],
            Files = call is { Files.Count: > 0 } ? new(call.Files.ToDictionary(), StringComparer.Ordinal) : null,
            Command = command is null ? null : [.. command.Command],
            Input = command is { Input.IsEmpty: false } ? command.Input : default,
            HasInputStream = command?.InputStream is not null,
            Tty = command?.Tty == true,
            TimeoutTicks = request.Timeout?.Ticks,
            MemoryLimit = request.MemoryLimit?.Bytes,
            OutputLimit = request.OutputLimit?.Bytes,
            MeasureUsage = request.MeasureUsage,
            TraceParent = request.TraceParent,
            Lease = call?.Lease,
            KeepsCheckpoints = call?.KeepsCheckpoints == true,
            Checkpoint = call?.Checkpoint?.Bytes ?? default,
        };
    }

    public SandboxCall ToCall()
    {
        SandboxCall call = Command is not null
            ? new CommandCall(Command) { Input = Input, Tty = Tty }
            : new Call(Method!, [.. (Arguments ?? []).Select(bytes => new PackedValue(bytes))])
            {
                Files = Files ?? [],
                Lease = Lease,
                KeepsCheckpoints = KeepsCheckpoints,
                Checkpoint = Checkpoint.IsEmpty ? null : new PackedValue(Checkpoint),
            };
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
}
