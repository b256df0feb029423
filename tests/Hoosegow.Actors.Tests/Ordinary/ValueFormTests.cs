using System.Numerics;
using System.Text.Json;
using CsCheck;
using Nerdbank.MessagePack;
using PolyType.ReflectionProvider;

namespace Hoosegow.Actors.Tests;

public sealed class ValueFormTests
{
    /// <summary>The serializer with none of our converters, which is how the first release sent these types.</summary>
    private static readonly MessagePackSerializer Released = new MessagePackSerializer().WithAssumedDateTimeKind(
        DateTimeKind.Utc
    );

    [Fact]
    public void Values_that_could_always_be_sent_keep_their_bytes() =>
        Samples.Any.Sample(sample =>
        {
            AssertAsReleased(sample.Big);
            AssertAsReleased(sample.Wide);
            AssertAsReleased(UInt128.CreateTruncating(sample.Wide));
            AssertAsReleased(sample.Day);
            AssertAsReleased(sample.Time);
            AssertAsReleased(sample.Span);
            AssertAsReleased(sample.Pause);
            AssertAsReleased(sample.Zoned);
            AssertAsReleased(sample.Moment);
            AssertAsReleased(DateTime.SpecifyKind(sample.Moment, DateTimeKind.Unspecified));
        });

    [Fact]
    public void What_is_shown_as_JSON_can_be_sent_again() =>
        Samples
            .Any.Select(sample => sample with { Grid = [] })
            .Sample(sample =>
            {
                var again = PackedValue.From(PackedValue.From(sample).As<JsonElement>()).As<Sample>();

                Assert.Equal(sample.Content(), again.Content());
                Assert.Equal(sample.Zoned.Offset, again.Zoned.Offset);
            });

    [Fact]
    public void What_System_Text_Json_writes_for_a_time_is_read() =>
        Samples.Any.Sample(sample =>
        {
            var times = new Times(sample.Day, sample.Time, sample.Span, sample.Moment, sample.Zoned);

            Assert.Equal(times, PackedValue.From(JsonSerializer.SerializeToElement(times)).As<Times>());
        });

    [Fact]
    public void An_integers_digits_are_bounded_wherever_they_are_parsed_or_shown()
    {
        var longest = "-" + new string('9', 4300);
        var tooLong = "1" + new string('0', 4300);
        var huge = PackedValue.From(BigInteger.One << (8 << 20));

        Assert.Equal(longest, PackedValue.From(JsonElement.Parse(longest)).ToString());
        Assert.IsType<BigInteger>(PackedValue.From(JsonElement.Parse(longest)).As<object>());
        AssertTooLong<ArgumentException>(() => PackedValue.From(JsonElement.Parse(tooLong)));
        AssertTooLong<InvalidDataException>(() => PackedValue.From(tooLong).As<BigInteger>());
        AssertTooLong<InvalidDataException>(huge.As<object>);
        Assert.StartsWith("""{"ext":3,"data":"AQAA""", huge.ToString());
        Assert.Equal((8 << 20) + 1, huge.As<BigInteger>().GetBitLength());

        static void AssertTooLong<T>(Func<object> work)
            where T : Exception => Assert.Contains("more than 4300 digits", Assert.Throws<T>(work).Message);
    }

    [Fact]
    public void A_value_outside_its_type_is_refused()
    {
        Assert.Throws<InvalidDataException>(() => PackedValue.From(BigInteger.One << 127).As<Int128>());
        Assert.Throws<InvalidDataException>(() => PackedValue.From(-1).As<UInt128>());
        Assert.Throws<InvalidDataException>(() => PackedValue.From(BigInteger.One << 96).As<decimal>());
        Assert.Throws<InvalidDataException>(() => PackedValue.From("5").As<TimeSpan>());
        Assert.Throws<InvalidDataException>(() => PackedValue.From("01/02/2026").As<DateOnly>());
        Assert.Throws<InvalidDataException>(() => PackedValue.From("12:00:00+02:00").As<TimeOnly>());
    }

    [Fact]
    public void A_key_that_is_not_text_is_shown_as_JSON()
    {
        var packed = new PackedValue(Expect.Bytes("81 92 01 A1'a' A1'b'"));

        Assert.Equal("""{"[1,\"a\"]":"b"}""", packed.ToString());
        Assert.Equal(["""[1,"a"]"""], Assert.IsType<Dictionary<string, object?>>(packed.As<object>()).Keys);
        Assert.Equal("b", packed.As<Dictionary<(int, string), string>>()[(1, "a")]);
    }

    [Fact]
    public void Pythons_complex_number_is_read() =>
        Assert.Equal(new Complex(1, 2), PackedValue.From(new { Real = 1.0, Imaginary = 2.0 }).As<Complex>());

    private static void AssertAsReleased<T>(T value) =>
        Assert.Equal(
            Released.Serialize(value, ReflectionTypeShapeProvider.Default.GetTypeShape<T>()),
            PackedValue.From(value).Bytes.ToArray()
        );

    public sealed record Times(DateOnly Day, TimeOnly Time, TimeSpan Span, DateTime Moment, DateTimeOffset Zoned);
}
