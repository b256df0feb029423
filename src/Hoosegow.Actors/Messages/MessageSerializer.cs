using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Hoosegow.Actors.Basics;
using Nerdbank.MessagePack;

namespace Hoosegow.Actors.Messages;

/// <summary>
/// Writes a package's public messages as records. A message that is too large for the network is replaced there by one
/// that says so. Anywhere else, as in a journal, it is written whole.
/// </summary>
internal abstract class MessageSerializer(ExtendedActorSystem system, IReadOnlyList<MessageKind> kinds)
    : SerializerWithStringManifest(system),
        IParcelMaker
{
    private FrameLimit Limit => field ??= FrameLimit.Of(system.Settings);

    public sealed override string Manifest(object o) => KindOf(o).Manifest;

    public sealed override byte[] ToBinary(object obj) => Write(obj, Limit.Room);

    public Parcel Wrap(object message) => new(Identifier, Manifest(message), Write(message, Limit.NestedRoom));

    public sealed override object FromBinary(byte[] bytes, string manifest)
    {
        var name = SafeText.Line(manifest ?? "", maxLength: 80);
        var kind = kinds.FirstOrDefault(each => each.Manifest == manifest)
            ?? throw new SerializationException($"This version of Hoosegow knows no message '{name}'. Upgrade it.");
        try
        {
            return kind.Read(bytes);
        }
        catch (Exception e) when (e is MessagePackSerializationException or InvalidDataException or ArgumentException)
        {
            // Remoting drops one message for this exception, and the whole connection for any other.
            throw new SerializationException($"The bytes are not a Hoosegow message '{name}': {e.Message}", e);
        }
    }

    private byte[] Write(object message, long room)
    {
        var kind = KindOf(message);
        var whole = kind.Write(message);
        var wouldBeDropped = whole.Length > room && FrameLimit.Applies;
        if (!wouldBeDropped)
        {
            return whole;
        }

        var reason = Limit.Refusal($"The {message.GetType().Name}", whole.Length);
        return kind.Write(kind.Shrink(message, reason));
    }

    private MessageKind KindOf(object message) =>
        kinds.FirstOrDefault(kind => kind.Type.IsInstanceOfType(message))
        ?? throw new SerializationException($"A {message.GetType()} is not a message of {GetType().Name}.");
}
