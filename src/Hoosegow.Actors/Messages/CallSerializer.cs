using Akka.Actor;
using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Messages;

/// <summary>The core's public messages. docs/existing-app.md gives their format.</summary>
internal sealed class CallSerializer(ExtendedActorSystem system) : MessageSerializer(system, KindsIn(system))
{
    public static SerializerBinding Binding { get; } =
        new(
            "hoosegow-calls",
            typeof(CallSerializer),
            [
                typeof(SandboxCall),
                typeof(StreamCall),
                typeof(CallEvent),
                typeof(Acknowledge),
                typeof(CancelCall),
                typeof(PackedValue),
                typeof(HostRequest),
            ]
        );

    /// <summary>"HGC1" in ASCII.</summary>
    public override int Identifier => 0x48_47_43_31;

    private static MessageKind[] KindsIn(ExtendedActorSystem system) =>
        [
            MessageKind.Of<SandboxCall, SentCall>("call", SentCall.From, sent => sent.ToCall(), SentCall.Shrink),
            MessageKind.Of<StreamCall, SentCall>(
                "stream",
                stream => SentCall.From(stream.Call) with { Window = stream.Window },
                sent => new StreamCall(sent.ToCall()) { Window = sent.Window },
                (stream, reason) => new StreamCall(SentCall.Shrink(stream.Call, reason))
            ),
            MessageKind.Of<CallEvent, SentEvent>("event", SentEvent.From, sent => sent.ToEvent(), SentEvent.Shrink),
            MessageKind.Of<Acknowledge, SentNote>("acknowledge", _ => new SentNote(), _ => Acknowledge.Instance),
            MessageKind.Of<CancelCall, SentNote>("cancel", SentNote.From, note => note.ToCancel(system)),
            MessageKind.Of<PackedValue, SentNote>("value", SentNote.From, note => note.ToValue()),
            MessageKind.Of<HostRequest, HostRequestRecord>("request", HostRequestRecord.From, sent => sent.ToRequest()),
        ];
}
