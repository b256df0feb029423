using Hoosegow.Actors.Calls;
using PolyType;

namespace Hoosegow.Actors.Records;

/// <summary>A <see cref="HostRequest"/> as data. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record HostRequestRecord
{
    /// <summary>Between nodes: what the answer repeats.</summary>
    public long Number { get; set; }

    public string? CallId { get; set; }

    public string? Function { get; set; }

    /// <summary>Each is one MessagePack value, kept as opaque bytes.</summary>
    public ReadOnlyMemory<byte>[]? Arguments { get; set; }

    public Dictionary<string, ReadOnlyMemory<byte>>? NamedArguments { get; set; }

    public static HostRequestRecord From(HostRequest request) =>
        new()
        {
            CallId = request.CallId,
            Function = request.Function,
            Arguments = [.. request.Arguments.Select(argument => argument.Bytes)],
            NamedArguments = request.NamedArguments.ToDictionary(named => named.Key, named => named.Value.Bytes),
        };

    public HostRequest ToRequest() =>
        new(
            CallId ?? "",
            Function ?? "",
            [.. (Arguments ?? []).Select(bytes => new PackedValue(bytes))],
            (NamedArguments ?? []).ToDictionary(named => named.Key, named => new PackedValue(named.Value))
        );
}

/// <summary>A <see cref="HostAnswer"/> as data. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record HostAnswerRecord
{
    /// <summary>The request's.</summary>
    public long Number { get; set; }

    /// <summary>One MessagePack value, kept as opaque bytes.</summary>
    public ReadOnlyMemory<byte> Value { get; set; }

    public string? Error { get; set; }

    public static HostAnswerRecord From(long number, HostAnswer answer) =>
        new()
        {
            Number = number,
            Value = answer.Value.Bytes,
            Error = answer.Error,
        };

    public HostAnswer ToAnswer() => new(new PackedValue(Value), Error);
}
