using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;

namespace Hoosegow.Actors.Cluster.Wire;

/// <summary>
/// Hyperion for our messages alone. It has an id of its own, so an application's Hyperion keeps its settings.
/// </summary>
internal sealed class ClusterSerializer(ExtendedActorSystem system) : Serializer(system)
{
    public static readonly Type[] Messages =
    [
        typeof(Poll),
        typeof(Load),
        typeof(Frame),
        typeof(Pulse),
        typeof(Declined),
        typeof(Gone),
    ];

    private readonly HyperionSerializer _hyperion = new(
        system,
        HyperionSerializerSettings
            .Default.WithPreserveObjectReference(false)
            .WithVersionTolerance(false)
            .WithTypeFilter(new AllowList([.. Messages, typeof(string[])]))
    );

    /// <summary>"HGW1" in ASCII.</summary>
    public override int Identifier => 0x48_47_57_31;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) => _hyperion.ToBinary(obj);

    public override object FromBinary(byte[] bytes, Type type) =>
        _hyperion.FromBinary(bytes, type) as IClusterMessage
        ?? throw new SerializationException("The bytes are not one of Hoosegow's messages.");

    private sealed class AllowList(Type[] types) : Hyperion.ITypeFilter
    {
        private readonly HashSet<string> _names = [.. types.Select(type => type.FullName!)];

        /// <param name="typeName">A full name, then a comma and the assembly.</param>
        public bool IsAllowed(string typeName) => _names.Contains(typeName.Split(',')[0]);
    }
}
