using System.Text.Json;
using CsCheck;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Tests;

public sealed class ValueTests
{
    [Fact]
    public void A_lone_null_or_typed_array_is_one_argument()
    {
        Assert.Equal(["null"], new Call("m", null).Arguments.Select(a => a.ToString()));
        Assert.Equal(["""["a","b"]"""], new Call("m", new string[] { "a", "b" }).Arguments.Select(a => a.ToString()));
        Assert.Equal(["\"a\"", "1"], new Call("m", "a", 1).Arguments.Select(a => a.ToString()));
    }

    [Fact]
    public void Common_types_have_forms_that_other_languages_can_read()
    {
        var value = new Everything(
            DayOfWeek.Friday,
            Guid.Empty,
            1.50m,
            DateTime.UnixEpoch,
            new Dictionary<string, object> { ["inner"] = new { ItemCount = 1 } }
        );
        var packed = PackedValue.From(value);

        Assert.Equal(
            """{"day":"Friday","unique_id":"00000000-0000-0000-0000-000000000000","price":"1.50","at":"1970-01-01T00:00:00Z","more":{"inner":{"item_count":1}}}""",
            packed.ToString()
        );
        Assert.Equal(value with { More = null }, packed.As<Everything>() with { More = null });
    }

    [Fact]
    public void A_type_name_in_the_data_is_only_data()
    {
        var packed = PackedValue.From(
            JsonElement.Parse("""{"$type":"System.Diagnostics.Process, System.Diagnostics.Process"}""")
        );

        Assert.IsType<Dictionary<string, object?>>(packed.As<object>());
        Assert.Contains(
            "cannot be read as System.Int32",
            Assert.Throws<InvalidDataException>(() => packed.As<int>()).Message
        );
    }

    [Fact]
    public void What_cannot_be_sent_is_refused_when_the_call_is_made()
    {
        var loop = new List<object>();
        loop.Add(loop);

        Assert.Throws<ArgumentException>(() => new Call("m", loop));
        Assert.Contains(
            "64-bit float",
            Assert.Throws<ArgumentException>(() => new Call("m", JsonElement.Parse("1e400"))).Message
        );
    }

    [Theory]
    [InlineData("91", "")]
    [InlineData("81 A1'k'", "")]
    [InlineData("81", "00")]
    public void The_deepest_value_allowed_decodes_and_prints_in_proportion(string open, string close)
    {
        var packed = new PackedValue(
            Expect.Bytes(
                string.Concat(Enumerable.Repeat(open, ValueScanner.DeepestValue))
                    + "A1'\"'"
                    + string.Concat(Enumerable.Repeat(close, ValueScanner.DeepestValue))
            )
        );

        Assert.InRange(packed.As<JsonElement>().GetRawText().Length, 1, 4 * packed.Bytes.Length);
        Assert.True(Record.Exception(packed.As<object>) is null or InvalidDataException);
    }

    [Fact]
    public async Task A_deep_value_that_does_not_fit_a_recursive_type_is_an_error_and_not_a_stack_overflow()
    {
        static PackedValue Chain(string end) =>
            new(Expect.Bytes(string.Concat(Enumerable.Repeat("81 A4'next'", ValueScanner.DeepestValue)) + end));

        Assert.NotNull((await Task.Run(Chain("C0").As<Link>)).Next!.Next);
        await Assert.ThrowsAsync<InvalidDataException>(() => Task.Run(Chain("01").As<Link>));
    }

    [Fact]
    public void Any_well_formed_value_prints_as_JSON_and_decodes_or_is_refused()
    {
        var random = new PCG(1, 20);
        var values = Gen.Select(
            Gen.OneOfConst("", "D6FF", "D7FF", "C70CFF", "81", "81 A3'day'", "81 A5'price'", "81 A2'at'", "91"),
            Gen.Byte.Array[40]
        );
        for (var i = 0; i < 3000; i++)
        {
            var (start, rest) = values.Generate(random, null, out _);
            var (bytes, scanner, length) = ((byte[])[.. Expect.Bytes(start), .. rest], new ValueScanner(100, 128), 0);
            if (Record.Exception(() => length = scanner.Scan(bytes)) is null && scanner.IsComplete)
            {
                var packed = new PackedValue(bytes.AsMemory(0, length));
                Assert.DoesNotContain(packed.As<JsonElement>().GetRawText(), char.IsControl);
                Assert.All((Func<object?>[])[packed.As<object>, packed.As<Everything>], decode =>
                    Assert.True(Record.Exception(decode) is null or InvalidDataException, Convert.ToHexString(bytes))
                );
            }
        }
    }

    public sealed record Link(Link? Next, int Other = 0);

    public sealed record Everything(
        DayOfWeek Day,
        Guid UniqueId,
        decimal Price,
        DateTime At,
        Dictionary<string, object>? More
    );
}
