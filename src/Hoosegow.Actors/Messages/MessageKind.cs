using Hoosegow.Actors.Records;
using PolyType;

namespace Hoosegow.Actors.Messages;

/// <summary>How a <see cref="MessageSerializer"/> writes one type of message, its subclasses included.</summary>
/// <param name="Manifest">Its name on the wire and in journals, which never changes.</param>
/// <param name="Type">The message's type.</param>
/// <param name="Write">From the message to the bytes of its record.</param>
/// <param name="Read">And back.</param>
/// <param name="Shrink">
/// From a message that is too large for the network, and the reason in words, to a small one of the same kind that
/// brings the requester that reason.
/// </param>
internal sealed record MessageKind(
    string Manifest,
    Type Type,
    Func<object, byte[]> Write,
    Func<byte[], object> Read,
    Func<object, string, object> Shrink
)
{
    /// <summary>Leave out <paramref name="shrink"/> only where there is no requester to tell.</summary>
    public static MessageKind Of<TMessage, TRecord>(
        string manifest,
        Func<TMessage, TRecord> toRecord,
        Func<TRecord, TMessage> toMessage,
        Func<TMessage, string, TMessage>? shrink = null
    )
        where TMessage : class
        where TRecord : IShapeable<TRecord> =>
        new(
            manifest,
            typeof(TMessage),
            Write: message => RecordCodec.Encode(toRecord((TMessage)message)),
            Read: bytes => toMessage(RecordCodec.Decode<TRecord>(bytes)),
            Shrink: (message, reason) => shrink?.Invoke((TMessage)message, reason) ?? message
        );
}
