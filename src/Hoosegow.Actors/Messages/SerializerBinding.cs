using Akka.Configuration;

namespace Hoosegow.Actors.Messages;

/// <summary>
/// A serializer of ours as configuration. A serialization setup would do the same, but a system has only one, and ours
/// would take the place of the application's.
/// </summary>
/// <param name="Name">Its key under <c>akka.actor.serializers</c>.</param>
/// <param name="Serializer">A type with a public constructor that takes the actor system.</param>
/// <param name="Messages">What it writes. A type's own binding wins over that of its base class.</param>
internal sealed record SerializerBinding(string Name, Type Serializer, IReadOnlyList<Type> Messages)
{
    public string Path => $"akka.actor.serializers.{Name}";

    public Config ToConfig()
    {
        var bindings = Messages.Select(type => $"akka.actor.serialization-bindings {{ {Quote(type)} = {Name} }}");
        return string.Join('\n', bindings.Prepend($"{Path} = {Quote(Serializer)}"));
    }

    private static string Quote(Type type) => $"\"{type.FullName}, {type.Assembly.GetName().Name}\"";
}
