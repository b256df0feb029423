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

    /// <summary>With these, or with <see cref="HostFunctions"/>, see <see cref="OlderNodes"/>.</summary>
    public Dictionary<string, ReadOnlyMemory<byte>>? NamedArguments { get; set; }

    public string[]? ExecutableFiles { get; set; }

    /// <summary>Only their names. <see cref="ToCall"/> leaves it to its caller to stand in for them.</summary>
    public string[]? HostFunctions { get; set; }

    public string? Tenant { get; set; }

    private bool NeedsTripwire => NamedArguments is not null || HostFunctions is not null;

    /// <summary>
    /// Leaves out <see cref="SandboxCall.SafeToRepeat"/>: whoever holds the original does the repeating.
    /// </summary>
    public static CallRecord From(SandboxCall request)
    {
        var record = request is Call call ? FromMethod(call) : FromCommand((CommandCall)request);
        record.Id = request.Id;
        record.Tenant = request.Tenant;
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
            Tenant = Tenant,
            Timeout = TimeoutTicks is { } ticks ? TimeSpan.FromTicks(ticks) : null,
            MemoryLimit = MemoryLimit,
            OutputLimit = OutputLimit,
            MeasureUsage = MeasureUsage,
            TraceParent = TraceParent,
        };
    }

    private static CallRecord FromMethod(Call call)
    {
        var named = call.NamedArguments.ToDictionary(argument => argument.Key, argument => argument.Value.Bytes);
        var record = new CallRecord
        {
            Method = call.Method,
            Arguments = [.. call.Arguments.Select(argument => argument.Bytes)],
            Files = call.Files.Count > 0 ? new(call.Files.ToDictionary(), StringComparer.Ordinal) : null,
            Lease = call.Lease,
            KeepsCheckpoints = call.KeepsCheckpoints,
            Checkpoint = call.Checkpoint?.Bytes ?? default,
            NamedArguments = named.Count > 0 ? named : null,
            ExecutableFiles = InOrder(call.ExecutableFiles),
            HostFunctions = InOrder(call.HostFunctions.Keys),
        };
        if (record.NeedsTripwire)
        {
            record.Files ??= new(StringComparer.Ordinal);
            record.Files[OlderNodes.Tripwire] = default;
        }

        return record;
    }

    /// <summary>Null if there are none, so that the key is left out.</summary>
    private static string[]? InOrder(IEnumerable<string> names) =>
        names.Any() ? [.. names.Order(StringComparer.Ordinal)] : null;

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
            NamedArguments = (NamedArguments ?? []).ToDictionary(each => each.Key, each => new PackedValue(each.Value)),
            Files = (Files ?? []).Where(file => !NeedsTripwire || file.Key != OlderNodes.Tripwire).ToDictionary(),
            ExecutableFiles = (ExecutableFiles ?? []).ToHashSet(),
            Lease = Lease,
            KeepsCheckpoints = KeepsCheckpoints,
            Checkpoint = Checkpoint.IsEmpty ? null : new PackedValue(Checkpoint),
        };
}
