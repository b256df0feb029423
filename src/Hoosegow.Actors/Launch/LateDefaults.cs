using Akka.Actor;
using Akka.Serialization;
using Hoosegow.Actors.Messages;

namespace Hoosegow.Actors.Launch;

/// <summary>
/// Puts our defaults beneath all of an application's configuration, as Akka's modules do with theirs. What is appended
/// to a builder would beat whatever the application appends later. This is a serializer, for no type, because Akka
/// constructs those once its configuration is whole, and before remoting and shutdown have read it.
/// </summary>
internal sealed class LateDefaults : Serializer
{
    public LateDefaults(ExtendedActorSystem system)
        : base(system)
    {
        // Akka constructs its serializers again whenever a module adds defaults.
        var isStarting = system.Serialization is null;
        if (isStarting)
        {
            AkkaChanges.AddDefaults(system.Settings);
        }
    }

    public static SerializerBinding Binding { get; } = new("hoosegow-defaults", typeof(LateDefaults), Messages: []);

    /// <summary>"HGD1" in ASCII.</summary>
    public override int Identifier => 0x48_47_44_31;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) => throw new NotSupportedException("No type is bound to this.");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new NotSupportedException("No type is bound to this.");
}
