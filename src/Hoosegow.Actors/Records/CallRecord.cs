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

    public long? CpuLimitTicks { get; set; }

    /// <summary>In place of <see cref="Command"/>.</summary>
    public CommandRecord? WardenCommand { get; set; }

    /// <summary>The file that keeps older nodes from running the call, if it needs one.</summary>
    private string? Tripwire
    {
        get
        {
            if (CpuLimitTicks is not null || WardenCommand is not null)
            {
                return OlderNodes.WardenTripwire;
            }

            if (NamedArguments is not null || HostFunctions is not null)
            {
                return OlderNodes.Tripwire;
            }

            // An older node gives each command and each lease a container of its own.
            var mayShareContainer = Command is null && Lease is null;
            return Tenant is not null && mayShareContainer ? OlderNodes.TenantTripwire : null;
        }
    }

    /// <summary>
    /// Leaves out <see cref="SandboxCall.SafeToRepeat"/>: whoever holds the original does the repeating.
    /// </summary>
    public static CallRecord From(SandboxCall request)
    {
        var record = request is Call call ? FromMethod(call) : FromCommand((CommandCall)request);
        record.Id = request.Id;
        record.Tenant = request.Tenant;
        record.TimeoutTicks = request.Timeout?.Ticks;
        record.CpuLimitTicks = request.CpuTimeLimit?.Ticks;
        record.MemoryLimit = request.MemoryLimit?.Bytes;
        record.OutputLimit = request.OutputLimit?.Bytes;
        record.MeasureUsage = request.MeasureUsage;
        record.TraceParent = request.TraceParent;
        record.Lease = request.Lease;
        if (record.Tripwire is { } tripwire)
        {
            record.Files ??= new(StringComparer.Ordinal);
            record.Files[tripwire] = default;
        }

        return record;
    }

    /// <param name="bundle">A command's bundle, if the record has only its id.</param>
    public SandboxCall ToCall(FileBundle? bundle = null)
    {
        var command = Command is null ? WardenCommand?.ToCommand(bundle) : new CommandCall(Command);
        SandboxCall call = command is null ? ToMethod() : WithInputs(command);
        return call with
        {
            Id = Id ?? "",
            Tenant = Tenant,
            Timeout = TimeoutTicks is { } ticks ? TimeSpan.FromTicks(ticks) : null,
            CpuTimeLimit = CpuLimitTicks is { } cpuTicks ? TimeSpan.FromTicks(cpuTicks) : null,
            MemoryLimit = MemoryLimit,
            OutputLimit = OutputLimit,
            MeasureUsage = MeasureUsage,
            TraceParent = TraceParent,
            Lease = Lease,
        };
    }

    private static CallRecord FromMethod(Call call)
    {
        var named = call.NamedArguments.ToDictionary(argument => argument.Key, argument => argument.Value.Bytes);
        return new CallRecord
        {
            Method = call.Method,
            Arguments = [.. call.Arguments.Select(argument => argument.Bytes)],
            Files = InOrder(call.Files),
            KeepsCheckpoints = call.KeepsCheckpoints,
            Checkpoint = call.Checkpoint?.Bytes ?? default,
            NamedArguments = named.Count > 0 ? named : null,
            ExecutableFiles = InOrder(call.ExecutableFiles),
            HostFunctions = InOrder(call.HostFunctions.Keys),
        };
    }

    private static CallRecord FromCommand(CommandCall command)
    {
        var record = new CallRecord
        {
            Input = command.Input.IsEmpty ? default : command.Input,
            Tty = command.Tty,
            Files = InOrder(command.Files),
            ExecutableFiles = InOrder(command.ExecutableFiles),
        };
        if (command.WardenFeature is null)
        {
            return record with { Command = [.. command.Command], HasInputStream = command.InputStream is not null };
        }

        // An older node takes it for a method, since only a method's files can trip it.
        return record with
        {
            Method = "command",
            WardenCommand = CommandRecord.From(command),
        };
    }

    /// <summary>Null if there are none, so that the key is left out.</summary>
    private static string[]? InOrder(IEnumerable<string> names) =>
        names.Any() ? [.. names.Order(StringComparer.Ordinal)] : null;

    private static SortedDictionary<string, ReadOnlyMemory<byte>>? InOrder(
        IReadOnlyDictionary<string, ReadOnlyMemory<byte>> files
    ) => files.Count > 0 ? new(files.ToDictionary(), StringComparer.Ordinal) : null;

    private Dictionary<string, ReadOnlyMemory<byte>> RealFiles() =>
        (Files ?? []).Where(file => file.Key != Tripwire).ToDictionary();

    private CommandCall WithInputs(CommandCall command) =>
        command with
        {
            Input = Input,
            Tty = Tty,
            Files = RealFiles(),
            ExecutableFiles = (ExecutableFiles ?? []).ToHashSet(),
        };

    private Call ToMethod() =>
        new(Method!, [.. (Arguments ?? []).Select(bytes => new PackedValue(bytes))])
        {
            NamedArguments = (NamedArguments ?? []).ToDictionary(each => each.Key, each => new PackedValue(each.Value)),
            Files = RealFiles(),
            ExecutableFiles = (ExecutableFiles ?? []).ToHashSet(),
            KeepsCheckpoints = KeepsCheckpoints,
            Checkpoint = Checkpoint.IsEmpty ? null : new PackedValue(Checkpoint),
        };
}
