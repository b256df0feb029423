using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;

namespace Hoosegow.Actors.Messages;

/// <summary>
/// Lets a <see cref="Status.Failure"/> through the check of <c>serialize-messages</c> in a system without remoting.
/// There Akka has only JSON, which can read neither a failure nor its exception, and so would drop every one. The check
/// reads what it wrote at once and on the same thread, so this hands it the very same object.
/// </summary>
internal sealed class FailureSerializer(ExtendedActorSystem system) : Serializer(system)
{
    [ThreadStatic]
    private static (byte[] Bytes, object Failure)? _lastWritten;

    public static SerializerBinding Binding { get; } =
        new("hoosegow-failures", typeof(FailureSerializer), [typeof(Status.Failure)]);

    /// <summary>"HGF1" in ASCII.</summary>
    public override int Identifier => 0x48_47_46_31;

    public override bool IncludeManifest => false;

    public static bool IsNeededIn(ActorSystem system) =>
        system.Settings.SerializeAllMessages
        && system.Serialization.FindSerializerForType(typeof(Status.Failure)) is NewtonSoftJsonSerializer;

    public override byte[] ToBinary(object obj)
    {
        var token = Guid.NewGuid().ToByteArray();
        _lastWritten = (token, obj);
        return token;
    }

    public override object FromBinary(byte[] bytes, Type type)
    {
        var written = _lastWritten;
        _lastWritten = null;
        return written is var (token, failure) && token.SequenceEqual(bytes)
            ? failure
            : throw new SerializationException("A Status.Failure cannot be stored without Akka.Remote's serializer.");
    }
}
