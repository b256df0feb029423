using Akka.Actor;
using Akka.Serialization;
using Hoosegow.Actors.Records;
using PolyType;

namespace Hoosegow.Actors.Messages;

/// <summary>Any of the small messages. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record SentNote
{
    public string? CallId { get; set; }

    /// <summary>The path of <see cref="CancelCall.Only"/>.</summary>
    public string? Only { get; set; }

    /// <summary>One MessagePack value, kept as opaque bytes.</summary>
    public ReadOnlyMemory<byte> Data { get; set; }

    public string? Tenant { get; set; }

    public static SentNote From(CancelCall cancel) =>
        new()
        {
            CallId = cancel.CallId,
            Tenant = cancel.Tenant,
            Only = cancel.Only is { } requester ? Serialization.SerializedActorPath(requester) : null,
        };

    public static SentNote From(PackedValue value) => new() { Data = value.Bytes };

    public CancelCall ToCancel(ExtendedActorSystem system) =>
        new(CallId ?? "") { Tenant = Tenant, Only = Only is null ? null : system.Provider.ResolveActorRef(Only) };

    public PackedValue ToValue() => Data.IsEmpty ? PackedValue.Nil : new PackedValue(Data);
}
