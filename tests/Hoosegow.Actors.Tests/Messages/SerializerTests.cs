using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;
using Hoosegow.Actors.Basics;
using static Hoosegow.Actors.Tests.SampleMessages;

namespace Hoosegow.Actors.Tests;

public sealed class SerializerTests : IAsyncLifetime
{
    private const int Identifier = 1212629809;

    private const string Hyperion = """
        akka.actor.serializers.hyperion = "Akka.Serialization.HyperionSerializer, Akka.Serialization.Hyperion"
        akka.actor.serialization-bindings { "System.Object" = hyperion }
        """;

    private readonly List<ActorSystem> _systems = [];

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => Task.WhenAll(_systems.Select(system => system.Terminate()));

    [Fact]
    public void Every_message_keeps_every_member()
    {
        var system = Start();
        var messages = ByName.Values.Append(new CancelCall("id") { Only = new Mailbox(system).Actor }).ToList();
        var portable = typeof(Call)
            .Assembly.GetTypes()
            .Where(type => type is { IsAbstract: false, IsNested: false } && type.IsAssignableTo(typeof(IPortable)));

        Assert.Empty(portable.Except(messages.Select(message => message.GetType())));
        Assert.All(messages, message => Assert.Equal(Dump(message), Dump(Copy(system, message))));
        Assert.Same(Acknowledge.Instance, Copy(system, Acknowledge.Instance));
    }

    [Fact]
    public void What_an_earlier_version_stored_reads_the_same()
    {
        var serialization = Start().Serialization;
        var lines = File.ReadAllLines(Repository.At("tests/Hoosegow.Actors.Tests/Fixtures/messages.txt"));
        var stored = lines.Where(line => !line.StartsWith('#')).Select(line => line.Split(' ')).ToList();

        Assert.Equal(ByName.Keys, stored.Select(words => words[0]));
        Assert.All(stored, words =>
        {
            var message = serialization.Deserialize(Convert.FromHexString(words[2]), Identifier, words[1]);
            Assert.Equal(Dump(ByName[words[0]]), Dump(message));
        });
    }

    [Fact]
    public void What_an_earlier_version_stored_inside_JSON_reads_the_same()
    {
        var json =
            """
            {
              "$type": "Hoosegow.Actors.Tests.SerializerTests+Envelope, Hoosegow.Actors.Tests",
              "Value": {
                "$type": "Hoosegow.Actors.Basics.Parcel, Hoosegow.Actors",
                "Serializer": { "$": "I1212629809" },
                "Manifest": "value",
                "Data": { "$type": "System.Byte[], System.Private.CoreLib", "$value": "gaRkYXRhxAEH" }
              }
            }
            """u8;

        var stored = Start().Serialization.Deserialize(json.ToArray(), serializerId: 1, manifest: "");

        Assert.Equal(7, Assert.IsType<Envelope>(stored).Value?.As<int>());
    }

    [Fact]
    public void Keys_and_kinds_of_a_later_version_do_no_harm()
    {
        var system = Start();

        var result = Read(
            system,
            "83 A7'call_id' A2'id' A3'new' 01 A5'event' 83 A3'new' 90 A4'kind' A6'result' A6'status' A3'new'"
        );
        var unknown = Read(system, "82 A7'call_id' A2'id' A5'event' 81 A4'kind' A3'new'");

        Assert.Equal(CallStatus.Unavailable, Assert.IsType<CallResult>(result).Status);
        Assert.Equal("id", Assert.IsAssignableFrom<CallEvent>(Copy(system, unknown)).CallId);
    }

    [Theory]
    [InlineData("later", "80", "knows no message 'later'")]
    [InlineData("event", "", "not a Hoosegow message")]
    [InlineData("event", "C1", "not a Hoosegow message")]
    [InlineData("event", "81 A5'event' 81", "not a Hoosegow message")]
    [InlineData("event", "80", "holds no event")]
    [InlineData("call", "81 A4'call' 80", "not a Hoosegow message")]
    [InlineData("stream", "82 A4'call' 81 A6'method' A1'm' A6'window' 00", "at least 1")]
    public void Bad_bytes_are_refused_in_the_way_that_keeps_a_connection(string manifest, string bytes, string reason)
    {
        var error = Assert.Throws<SerializationException>(() => Read(Start(), bytes, manifest));

        Assert.Contains(reason, error.Message);
    }

    [Theory]
    [InlineData("")]
    [InlineData(Hyperion)]
    public void An_applications_own_message_can_hold_ours(string config)
    {
        var envelope = new Envelope(SampleMessages.Call, Result, [.. ByName.Values.OfType<CallEvent>()], Result.Value);

        Assert.Equal(Dump(envelope), Dump(Copy(Start(config), envelope)));
    }

    [Theory]
    [InlineData(TestSandbox.SerializingSystem)]
    [InlineData("akka.actor.provider = remote, akka.remote.dot-netty.tcp { hostname = 127.0.0.1, port = 0 }")]
    public void A_failure_keeps_its_exception_and_the_result_in_it(string config)
    {
        var system = Start(config);
        Sandbox.Start(system, new StandIn().Configure);

        Assert.All(Enum.GetValues<CallStatus>().Except([CallStatus.Returned]), status =>
        {
            var thrown = Assert.ThrowsAny<CallFailedException>((Result with { Status = status }).EnsureReturned);
            var copy = (CallFailedException)
                Assert.IsType<Status.Failure>(Copy(system, new Status.Failure(thrown))).Cause;
            Assert.Equal((thrown.GetType(), thrown.Message), (copy.GetType(), copy.Message));
            Assert.Equal(Dump(thrown.Result), Dump(copy.Result));
        });
    }

    [Fact]
    public void A_system_without_our_serializer_says_what_to_add_and_gets_it_with_its_first_sandbox()
    {
        var system = ActorSystem.Create("plain", TestSandbox.QuietSystem);
        _systems.Add(system);

        var error = Assert.ThrowsAny<Exception>(() => Copy(system, Result));
        Sandbox.Start(system, new StandIn().Configure);

        Assert.Contains("WithHoosegowMessages", error.ToString());
        Assert.Equal(Dump(Result), Dump(Copy(system, Result)));
    }

    [Fact]
    public void A_plain_system_with_our_configuration_can_drain_for_as_long_as_it_needs() =>
        Assert.True(CoordinatedShutdown.Get(Start()).Timeout("hoosegow-drain") > TimeSpan.FromDays(1));

    private static object Copy(ActorSystem system, object message)
    {
        var serializer = system.Serialization.FindSerializerFor(message);
        var bytes = system.Serialization.Serialize(message);
        return system.Serialization.Deserialize(
            bytes,
            serializer.Identifier,
            Serialization.ManifestFor(serializer, message)
        );
    }

    private static object Read(ActorSystem system, string bytes, string manifest = "event") =>
        system.Serialization.Deserialize(Expect.Bytes(bytes), Identifier, manifest);

    private ActorSystem Start(string config = "")
    {
        var own = ConfigurationFactory.ParseString($"{TestSandbox.QuietSystem}\n{config}");
        _systems.Add(ActorSystem.Create("plain", own.WithFallback(Sandbox.DefaultConfig())));
        return _systems[^1];
    }

    public sealed record Envelope(SandboxCall? Call, CallResult? Result, CallEvent[]? Events, PackedValue? Value);
}
