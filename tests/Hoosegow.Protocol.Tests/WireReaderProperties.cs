using CsCheck;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using PolyType.ReflectionProvider;

namespace Hoosegow.Protocol.Tests;

public sealed class WireReaderProperties
{
    private static readonly Gen<object?> Scalar = Gen.OneOf(
        Gen.Const((object?)null),
        Gen.Bool.Select(x => (object?)x),
        Gen.Long.Select(x => (object?)x),
        Gen.ULong.Select(x => (object?)x),
        Gen.Int[-40, 70_000].Select(x => (object?)x),
        Gen.Double.Select(x => (object?)x),
        Gen.Float.Select(x => (object?)x),
        Gen.String[0, 300].Select(x => (object?)x),
        Gen.Byte.Array[0, 300].Select(x => (object?)x),
        Gen.DateTime.Select(x => (object?)DateTime.SpecifyKind(x, DateTimeKind.Utc))
    );

    private static readonly Gen<object?> Value = Gen.Recursive<object?>(
        (depth, inner) =>
            depth > 3
                ? Scalar
                : Gen.Frequency(
                    (4, Scalar),
                    (1, inner.Array[0, 20].Select(x => (object?)x)),
                    (1, Gen.Dictionary(Gen.String[0, 5], inner)[0, 4].Select(x => (object?)x))
                )
    );

    private static readonly Gen<(byte[] Bytes, string Expected)> Message = Gen.OneOf(
        Gen.Byte.Array[0, 400].Select(data => (Pack("stdout", data), $"stdout {Convert.ToHexString(data)}")),
        Value
            .Array[0, 3]
            .Select(values =>
                (
                    Pack("yield", values),
                    $"yield {string.Join(' ', values.Select(value => Convert.ToHexString(Pack(value))))}"
                )
            ),
        Value.Select(value => (Pack("return", value), $"return {Convert.ToHexString(Pack(value))}")),
        Value.Select(value => (Pack("future", value), "unknown")),
        Gen.String.Select(text =>
            (
                Pack(
                    "raise",
                    new Dictionary<string, object>
                    {
                        ["class"] = text,
                        ["backtrace"] = new object[] { text },
                        ["out_of_memory"] = false,
                    }
                ),
                "raise"
            )
        ),
        Gen.Const(
            (
                Pack(
                    "ready",
                    new Dictionary<string, object> { ["protocol"] = 1, ["supports"] = new object[] { "files" } }
                ),
                "ready"
            )
        ),
        Gen.Const((Pack("file", new Dictionary<string, object> { ["name"] = "a", ["data"] = new byte[3] }), "file"))
    );

    [Fact]
    public void Any_chunking_of_a_valid_stream_gives_the_same_messages() =>
        Check(Gen.Select(Message.Array[0, 8], Gen.Int[1, 200].Array[1, 30]), 2000, sample =>
        {
            var (messages, sizes) = sample;
            var stream = messages.SelectMany(message => message.Bytes).ToArray();
            var chunks = new List<byte[]>();
            for (var at = 0; at < stream.Length; at += chunks[^1].Length)
            {
                chunks.Add(stream[at..Math.Min(stream.Length, at + sizes[chunks.Count % sizes.Length])]);
            }

            Assert.Equal(
                messages.Select(message => message.Expected),
                WireReaderTests.Read(chunks, 1 << 24).Select(WireReaderTests.Show)
            );
        });

    [Fact]
    public void Random_bytes_are_read_or_refused_and_nothing_else() =>
        Check(
            Gen.Select(Gen.OneOfConst("stdout", "yield", "return", "raise", "ready", "file"), Gen.Byte.Array[0, 60]),
            20_000,
            sample => ReadOrRefuse([.. Pack(sample.Item1, null)[..^1], .. sample.Item2])
        );

    [Fact]
    public void Mutated_streams_are_read_or_refused_and_nothing_else() =>
        Check(Gen.Select(Message.Array[1, 3], Gen.Select(Gen.Int[0, 60], Gen.Byte).Array[1, 4]), 20_000, sample =>
        {
            var stream = sample.Item1.SelectMany(message => message.Bytes).ToArray();
            foreach (var (at, value) in sample.Item2)
            {
                stream[at % stream.Length] = value;
            }

            ReadOrRefuse(stream);
        });

    /// <summary>Every case comes from one fixed seed, so a run here is the same as a run anywhere.</summary>
    private static void Check<T>(Gen<T> cases, int count, Action<T> check)
    {
        var random = new PCG(1, 20);
        for (var i = 0; i < count; i++)
        {
            check(cases.Generate(random, null, out _));
        }
    }

    private static void ReadOrRefuse(byte[] stream)
    {
        var error = Record.Exception(() => WireReaderTests.Read([stream], 1 << 16));
        Assert.True(error is null or WireFormatException, $"{Convert.ToHexString(stream)}: {error}");
    }

    private static byte[] Pack(string kind, object? body) => Pack(new[] { kind, body });

    private static byte[] Pack(object? value) =>
        ValueCodec.Encode(value, ReflectionTypeShapeProvider.Default.GetTypeShape<object>());
}
