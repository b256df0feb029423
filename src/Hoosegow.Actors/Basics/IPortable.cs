using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Util;

namespace Hoosegow.Actors.Basics;

/// <summary>
/// A type that one of our serializers writes, even as a member of an application's own message: Akka's JSON and
/// Hyperion serializers ask it for a <see cref="Parcel"/>, and write that in its place.
/// </summary>
internal interface IPortable : ISurrogated
{
    ISurrogate ISurrogated.ToSurrogate(ActorSystem system) =>
        system.Serialization.FindSerializerFor(this) is IParcelMaker serializer
            ? serializer.Wrap(this)
            : throw new SerializationException(
                $"This actor system cannot serialize a {GetType().Name}. "
                    + "Add WithHoosegowMessages to its builder, or Sandbox.DefaultConfig() to its configuration."
            );
}

internal interface IParcelMaker
{
    Parcel Wrap(object message);
}

/// <summary>Applications' journals hold this type's full name and its members, so neither can change.</summary>
internal sealed record Parcel(int Serializer, string Manifest, byte[] Data) : ISurrogate
{
    public ISurrogated FromSurrogate(ActorSystem system) =>
        (ISurrogated)system.Serialization.Deserialize(Data, Serializer, Manifest);
}
