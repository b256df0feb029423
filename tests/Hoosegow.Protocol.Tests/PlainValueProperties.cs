using CsCheck;
using Hoosegow.Protocol.Values;
using PolyType;
using PolyType.ReflectionProvider;

namespace Hoosegow.Protocol.Tests;

/// <summary>The short cut for plain values against the serializer, whose place it takes.</summary>
public sealed class PlainValueProperties
{
    private static readonly Type[] Types =
    [
        typeof(string),
        typeof(byte[]),
        typeof(bool),
        typeof(int),
        typeof(long),
        typeof(double),
    ];

    // Each side of every place where an encoding changes.
    private static readonly Gen<long> Edge = Gen.Select(
        Gen.Int[0, 63],
        Gen.Int[-1, 1],
        Gen.Bool,
        (bits, step, isNegative) => unchecked(((isNegative ? -1L : 1L) << bits) + step)
    );

    private static readonly Gen<int> Length = Gen.OneOfConst(0, 1, 31, 32, 255, 256, 65_535, 65_536);

    private static readonly Gen<object> Plain = Gen.OneOf(
        Gen.Bool.Select(flag => (object)flag),
        Edge.Select(number => (object)number),
        Edge.Select(number => (object)unchecked((int)number)),
        Gen.Double.Select(number => (object)number),
        Gen.Char[char.MinValue, char.MaxValue].Array[0, 20].Select(text => (object)new string(text)),
        Length.Select(length => (object)new string('x', length)),
        Length.Select(length => (object)Enumerable.Range(0, length).Select(i => (byte)i).ToArray())
    );

    private static readonly Gen<byte[]> Other = Gen.OneOf(
        Edge.Select(number => Serialize(unchecked((ulong)number))),
        Gen.Float.Select(number => Serialize(number)),
        Gen.Const(() => new byte[] { 0xC0 }),
        Gen.Byte.Array[3].Select(notUtf8 => (byte[])[0xA3, .. notUtf8])
    );

    [Fact]
    public void A_plain_value_is_written_as_the_serializer_writes_it_and_is_read_back() =>
        Plain.Sample(
            value =>
            {
                var bytes = Serialize(value);

                Assert.Equal(bytes, PlainValues.Encode(value, value.GetType()));
                Assert.Equal(Deserialize(bytes, value.GetType()), PlainValues.Decode(bytes, value.GetType()));
            },
            iter: 2000
        );

    [Fact]
    public void Whatever_is_read_as_any_plain_type_the_serializer_reads_alike() =>
        Gen.OneOf(Plain.Select(Serialize), Other)
            .Sample(
                bytes =>
                {
                    foreach (var type in Types)
                    {
                        if (PlainValues.Decode(bytes, type) is { } value)
                        {
                            Assert.IsType(type, value);
                            Assert.Equal(Deserialize(bytes, type), value);
                        }
                    }
                },
                iter: 2000
            );

    [Fact]
    public void A_value_that_only_passes_for_a_plain_one_is_left_to_the_serializer()
    {
        Assert.Null(PlainValues.Encode("text", typeof(IEnumerable<char>)));
        Assert.Null(PlainValues.Encode(new sbyte[] { -1 }, typeof(sbyte[])));
    }

    private static byte[] Serialize(object value) => ValueCodec.Encode(value, ShapeOf(value.GetType()));

    private static object? Deserialize(byte[] bytes, Type type) => ValueCodec.Decode(bytes, ShapeOf(type));

    private static ITypeShape ShapeOf(Type type) => ReflectionTypeShapeProvider.Default.GetTypeShape(type);
}
