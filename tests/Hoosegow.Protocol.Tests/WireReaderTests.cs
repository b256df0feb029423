using System.Text;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Protocol.Tests;

public sealed class WireReaderTests
{
    private const string Return = "92 A6 72657475726E ";

    [Fact]
    public void Reads_the_bytes_that_the_Ruby_gem_sends()
    {
        var messages = Read(
            "92 A5 7969656C64 91 A4 74657374"
                + Return
                + "A3 636261"
                + "92 A6 7374646F7574 A2 FE0A"
                + "92 A6 7374646F7574 C4 01 00"
        );

        Assert.Equal(["yield A474657374", "return A3636261", "stdout FE0A", "stdout 00"], messages.Select(Show));
    }

    [Fact]
    public void Writes_a_classic_call_as_the_Ruby_gem_does() =>
        Assert.Equal(
            "92A77265766572736591A3616263",
            Convert.ToHexString(new CallMessage("reverse", [Hex("A3 616263")], null).Encode().Span)
        );

    [Fact]
    public void A_result_may_end_with_its_usage_which_is_no_part_of_its_value()
    {
        const string Usage = " 82 A6 6370755F7573 CD03E8 AA 7065616B5F6279746573 07";
        var usage = new CallUsage(TimeSpan.FromMilliseconds(1), PeakBytes: 7);

        var returned = Assert.IsType<ReturnMessage>(Assert.Single(Read("93 A6 72657475726E 91 2A" + Usage)));
        var exit = Assert.Single(Read("93 A4 65786974 82 A4 636F6465 CC8B A6 7369676E616C 0B" + Usage));
        var limit = Assert.Single(Read("93 A5 6C696D6974 A3 637075" + Usage));

        Assert.Equal(("912A", usage), (Convert.ToHexString(returned.Value), returned.Usage));
        Assert.Equal(new ExitMessage(Code: 139, Signal: 11) { Usage = usage }, exit);
        Assert.Equal(new LimitMessage(IsCpu: true) { Usage = usage }, limit);
    }

    [Theory]
    [InlineData("93 A6 72657475726E 2A C0")]
    [InlineData("93 A6 72657475726E 2A 81 A6 6370755F7573 FF")]
    [InlineData("93 A6 72657475726E 2A 81 A6 6370755F7573 CF 7FFFFFFFFFFFFFFF")]
    [InlineData("92 A4 65786974 80")]
    public void A_usage_or_an_exit_of_the_wrong_shape_is_refused(string hex) =>
        Assert.Throws<WireFormatException>(() => Read(hex));

    [Fact]
    public void An_extended_call_keeps_its_files_and_checkpoint()
    {
        var bytes = new CallMessage(
            "m",
            [Hex("01"), Hex("90")],
            new CallOptions(new Dictionary<string, ReadOnlyMemory<byte>> { ["a/b"] = Hex("1011") }, 77, Hex("2A"))
        ).Encode();
        var call = CallMessage.Decode(bytes);

        Assert.Equal(CallMessage.ExtendedMark, bytes.Span[0]);
        Assert.Equal(["01", "90"], call.Arguments.Select(argument => Convert.ToHexString(argument.Span)));
        Assert.Equal(Hex("1011"), call.Options!.Files["a/b"].ToArray());
        Assert.Equal((77L, (byte)0x2A), (call.Options.MaxFileBytes, call.Options.Checkpoint.Span[0]));
    }

    [Theory]
    [InlineData("92 A4 686F7374 93 01 A1 66 90")]
    [InlineData("92 A4 686F7374 94 C0 A1 66 90 80")]
    [InlineData("92 A4 686F7374 94 CF FFFFFFFFFFFFFFFF A1 66 90 80")]
    [InlineData("92 A4 686F7374 94 01 C0 90 80")]
    [InlineData("92 A4 686F7374 94 01 A1 66 80 90")]
    [InlineData("92 A4 686F7374 94 01 A1 66 90 81 01 01")]
    public void A_request_of_another_shape_is_not_the_protocol(string hex) =>
        Assert.Throws<WireFormatException>(() => Read(hex));

    [Fact]
    public void A_request_has_at_most_256_arguments_each_as_deep_as_any_value()
    {
        static string Request(string arguments) => $"92 A4 686F7374 94 01 A1 66 {arguments} 81 A1 61 00";
        static string Repeat(string hex, int times) => string.Concat(Enumerable.Repeat(hex, times));

        Assert.Single(Read(Request($"DC 00FF {Repeat("00", 255)}")));
        Assert.Single(Read(Request($"91 {Repeat("91", 128)} 00")));
        Assert.Throws<WireFormatException>(() => Read(Request($"DC 0100 {Repeat("00", 256)}")));
        Assert.Throws<WireFormatException>(() => Read(Request($"91 {Repeat("91", 129)} 00")));
    }

    [Fact]
    public void A_raise_may_lack_its_backtrace()
    {
        var raise = Assert.IsType<RaiseMessage>(
            Assert.Single(
                Read("92 A5 7261697365 83 A5 636C617373 A1 45 A7 6D657373616765 A2 6869 A9 6261636B7472616365 C0")
            )
        );

        Assert.Equal(("E", "hi", 0), (raise.Class, raise.Message, raise.Backtrace.Length));
    }

    [Fact]
    public void An_unknown_kind_of_any_length_is_skipped() =>
        Assert.Equal(["unknown", "return 01"], Read("93 A3 6E6577 01 02" + Return + "01").Select(Show));

    [Theory]
    [InlineData("68656C6C6F", "starts with the byte 68")]
    [InlineData("90", "starts with the byte 90")]
    [InlineData("DC 0000", "must start with its kind")]
    [InlineData("92 01 02", "must start with its kind")]
    [InlineData("91 A6 72657475726E", "must have 2 elements")]
    [InlineData("92 A5 7969656C64 01", "wrong shape")]
    [InlineData("92 A6 7374646F7574 C0", "wrong shape")]
    [InlineData("92 A5 7261697365 A1 78", "wrong shape")]
    [InlineData("92 A4 66696C65 80", "needs a name")]
    [InlineData(Return + "C1", "C1 is not MessagePack")]
    public void Refuses_what_is_not_the_protocol(string hex, string reason) =>
        Assert.Contains(reason, Assert.Throws<WireFormatException>(() => Read(hex)).Message);

    [Theory]
    [InlineData("C6 FFFFFFFF")]
    [InlineData("DB FFFFFFFF")]
    [InlineData("DD FFFFFFFF")]
    [InlineData("DF FFFFFFFF")]
    [InlineData("C9 FFFFFFFF")]
    public void A_header_that_declares_four_gigabytes_is_refused_at_once(string header) =>
        Assert.Contains("declares", Assert.Throws<WireFormatException>(() => Read(Return + header)).Message);

    [Fact]
    public void A_declared_length_within_the_limit_allocates_nothing_until_its_bytes_come()
    {
        var reader = new WireReader(32 << 20, 128);
        ReadOnlyMemory<byte> input = Hex(Return + "C6 01F00000 00");
        var before = GC.GetAllocatedBytesForCurrentThread();

        Assert.False(reader.TryRead(ref input, out _));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
    }

    [Fact]
    public void A_message_over_the_limit_is_refused_at_its_header() =>
        Assert.Equal(2013, Assert.Throws<MessageTooLargeException>(() => Read(Return + "C6 000007D0")).Size);

    [Theory]
    [InlineData(Return)]
    [InlineData("92 A5 7969656C64 91")]
    public void A_value_may_be_nested_exactly_as_deep_as_the_limit(string start)
    {
        string Nested(int depth) => start + string.Concat(Enumerable.Repeat("91", depth)) + "00";

        Assert.Single(Read(Nested(128)));
        Assert.Contains("nested", Assert.Throws<WireFormatException>(() => Read(Nested(129))).Message);
        Assert.Contains("nested", Assert.Throws<WireFormatException>(() => Read(Nested(100_000))).Message);
    }

    internal static string Show(InmateMessage message) =>
        message switch
        {
            StdoutMessage stdout => $"stdout {Convert.ToHexString(stdout.Data)}",
            YieldMessage yield => $"yield {string.Join(' ', yield.Values.Select(Convert.ToHexString))}",
            ReturnMessage result => $"return {Convert.ToHexString(result.Value)}",
            _ => new StringBuilder(message.GetType().Name).Replace("Message", "").ToString().ToLowerInvariant(),
        };

    internal static List<InmateMessage> Read(IEnumerable<byte[]> chunks, long limit)
    {
        var reader = new WireReader(limit, 128);
        var messages = new List<InmateMessage>();
        foreach (var chunk in chunks)
        {
            ReadOnlyMemory<byte> input = chunk;
            while (reader.TryRead(ref input, out var message))
            {
                messages.Add(message);
            }
        }

        return messages;
    }

    private static List<InmateMessage> Read(string hex) => Read([Hex(hex)], 1000);

    private static byte[] Hex(string hex) => Convert.FromHexString(hex.Replace(" ", "", StringComparison.Ordinal));
}
