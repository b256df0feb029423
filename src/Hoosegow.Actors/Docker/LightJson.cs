using System.Reflection;
using System.Runtime.CompilerServices;
using Docker.DotNet;
using Newtonsoft.Json;
using Newtonsoft.Json.Serialization;
using ClientSerializer = Docker.DotNet.JsonSerializer;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// Makes the client read and write properties by reflection. It would otherwise compile a method for each of some five
/// hundred before the first container starts, which saves microseconds on a request that takes milliseconds.
/// </summary>
internal sealed class LightJson : DefaultContractResolver
{
    private static readonly LightJson Instance = new();

    public static DockerClient ApplyTo(DockerClient client)
    {
        SettingsOf(client.JsonSerializer).ContractResolver = Instance;
        StreamSerializerOf(client.JsonSerializer).ContractResolver = Instance;
        return client;
    }

    protected override IValueProvider CreateMemberValueProvider(MemberInfo member) =>
        new ReflectionValueProvider(member);

    // The client has no setting for this. Our private copy of it fixes its version, and so these names.
    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_settings")]
    private static extern ref JsonSerializerSettings SettingsOf(ClientSerializer serializer);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_serializer")]
    private static extern ref Newtonsoft.Json.JsonSerializer StreamSerializerOf(ClientSerializer serializer);
}
