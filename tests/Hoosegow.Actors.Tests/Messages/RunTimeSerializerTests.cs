using System.Text;
using Akka.Actor;
using Akka.Serialization;

namespace Hoosegow.Actors.Tests;

public sealed class RunTimeSerializerTests
{
    [Fact]
    public async Task Starting_a_sandbox_keeps_a_serializer_that_the_application_added_in_code()
    {
        using var system = ActorSystem.Create("app", TestSandbox.QuietSystem);
        var own = new UriSerializer((ExtendedActorSystem)system);
        system.Serialization.AddSerializer("uris", own);
        system.Serialization.AddSerializationMap(typeof(Uri), own);
        var beforeUs = system.Serialization.FindSerializerForType(typeof(Call));

        var sandbox = Sandbox.Start(system, new StandIn().On("one", () => 1).Configure);

        Assert.Same(own, system.Serialization.FindSerializerForType(typeof(Uri)));
        Assert.Equal(
            new Uri("urn:b"),
            system.Serialization.Deserialize("urn:b"u8.ToArray(), own.Identifier, typeof(Uri))
        );
        Assert.NotEqual(beforeUs.Identifier, system.Serialization.FindSerializerForType(typeof(Call)).Identifier);
        Assert.Equal(1, (await sandbox.CallAsync(new Call("one"))).GetValue<int>());
    }

    private sealed class UriSerializer(ExtendedActorSystem system) : Serializer(system)
    {
        public override int Identifier => 1001;

        public override bool IncludeManifest => false;

        public override byte[] ToBinary(object obj) => Encoding.UTF8.GetBytes($"{obj}");

        public override object FromBinary(byte[] bytes, Type type) => new Uri(Encoding.UTF8.GetString(bytes));
    }
}
