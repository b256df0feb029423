using System.Runtime.Serialization;
using System.Text.Json;
using Akka.Hosting;
using Akka.Serialization;
using Hoosegow.Actors.Cluster.Hosting;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Cluster.Tests;

public sealed class WireTests
{
    private static readonly IClusterMessage[] Samples =
    [
        new Poll(["a", "b"]),
        new Load(8, 2, 3, 1, "down"),
        new Frame(1, 2, [3, 4], "lease"),
        new Pulse(1, 2, 3, true),
        new Declined(5),
        new Gone(6),
    ];

    [Fact]
    public async Task Every_message_makes_the_round_trip_other_types_are_refused_and_the_applications_bindings_stay()
    {
        const string Theirs = """
            akka.actor.serializers.hyperion = "Akka.Serialization.HyperionSerializer, Akka.Serialization.Hyperion"
            akka.actor.serialization-bindings { "System.Version" = hyperion }
            """;
        await using var host = await TestHost.StartAsync(akka =>
            ClusterStartup.AddSettings(akka.AddHocon(Theirs, HoconAddMode.Prepend))
        );
        var serialization = host.System.Serialization;
        var (ours, theirs) = (
            serialization.FindSerializerFor(Samples[0]),
            serialization.FindSerializerFor(new Version(1, 2))
        );

        Assert.Equivalent(
            typeof(Poll)
                .Assembly.GetTypes()
                .Where(type => type.IsClass && type.IsAssignableTo(typeof(IClusterMessage)))
                .Select(type => type.Name),
            Samples.Select(s => s.GetType().Name),
            strict: true
        );
        Assert.All(Samples, sample =>
            Assert.Equal(
                JsonSerializer.Serialize<object>(sample),
                JsonSerializer.Serialize(
                    serialization.Deserialize(serialization.Serialize(sample), ours.Identifier, "")
                )
            )
        );
        Assert.IsType<Hyperion.Internal.UserEvilDeserializationException>(
            Assert
                .Throws<SerializationException>(() => ours.FromBinary(theirs.ToBinary(new Stranger("x")), null!))
                .InnerException
        );
        Assert.IsType<NewtonSoftJsonSerializer>(serialization.FindSerializerFor(new Stranger("x")));
        Assert.Equal(
            new Stranger("x"),
            serialization.Deserialize(theirs.ToBinary(new Stranger("x")), theirs.Identifier, "")
        );
    }

    [Fact]
    public void A_call_and_a_result_keep_every_field()
    {
        var files = new Dictionary<string, ReadOnlyMemory<byte>> { ["a"] = new byte[] { 1 }, ["empty"] = default };
        var call = new Call("m", 1, "two")
        {
            Files = files,
            Timeout = TimeSpan.FromSeconds(3),
            MemoryLimit = 7 << 20,
            OutputLimit = 0,
            MeasureUsage = true,
        };
        var command = new CommandCall("cat", "") { Input = new byte[] { 2 }, Tty = true };
        var result = new CallResult("id", CallStatus.Raised)
        {
            Value = PackedValue.From(1),
            Message = "m",
            Error = new InmateError("E", "", ["f"]),
            ExitCode = 0,
            MayHaveRun = true,
            QueueTime = TimeSpan.FromTicks(1),
            RunTime = TimeSpan.FromTicks(2),
            Usage = new ResourceUsage(TimeSpan.Zero, 5),
            Files = files,
            RefusedFiles = new Dictionary<string, string> { ["b"] = "why" },
        };

        Assert.All((SandboxCall[])[call, command], sent =>
            Assert.Equal(
                JsonSerializer.Serialize<object>(sent),
                JsonSerializer.Serialize<object>(
                    RecordCodec.Decode<CallRecord>(RecordCodec.Encode(CallRecord.From(sent))).ToCall()
                )
            )
        );
        Assert.Equal(
            JsonSerializer.Serialize(result),
            JsonSerializer.Serialize(
                RecordCodec.Decode<EventRecord>(RecordCodec.Encode(EventRecord.From(result))).ToResult("id")
            )
        );
    }

    [Fact]
    public void A_link_carries_records_of_any_size_and_never_more_than_its_window_at_once()
    {
        var (toReceiver, toSender) = (new Queue<IClusterMessage>(), new Queue<IClusterMessage>());
        var (sender, receiver) = (new Link(1, null, toReceiver.Enqueue), new Link(1, null, toSender.Enqueue));
        int[] sizes = [0, 1, Link.FrameSize - 18, 0, 5_000_000, 0];
        var received = new List<byte[]>();
        Array.ForEach(sizes, size =>
            sender.Write(RecordKind.Input, Enumerable.Range(0, size).Select(i => (byte)i).ToArray())
        );

        while (sender.Backlog > 0)
        {
            sender.Flush();
            Assert.InRange(toReceiver.Cast<Frame>().Sum(frame => frame.Data.Length), 1, Link.Window + Link.FrameSize);
            while (toReceiver.TryDequeue(out var frame))
            {
                Assert.True(receiver.Receive((Frame)frame, (_, body) => received.Add(body)));
            }

            receiver.Grant();
            Assert.True(!toSender.TryDequeue(out var pulse) || sender.Receive((Pulse)pulse));
        }

        Assert.Equal(sizes, received.Select(body => body.Length));
        Assert.True(received[4].SequenceEqual(Enumerable.Range(0, 5_000_000).Select(i => (byte)i)));
    }

    public sealed record Stranger(string Text);
}
