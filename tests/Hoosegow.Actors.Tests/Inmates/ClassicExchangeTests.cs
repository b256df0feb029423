using static Hoosegow.Testing.Expect;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class ClassicExchangeTests
{
    [Theory]
    [InlineData(Isolation.Container)]
    [InlineData(Isolation.Shared)]
    public async Task A_classic_inmate_gets_the_gems_call_and_is_read_to_the_end_of_its_stream(Isolation isolation)
    {
        await using var box = await TestSandbox.ScriptAsync(
            $"cat >&2; {Print("92 A5'yield' 91 A4'test' 92 A6'ret'")}; sleep 0.1; {Print("'urn' A3'cba' 92 A3'new' 01")}; sleep 0.1; {Print("92 A6'stdout' A2 FE 0A")}",
            options => options.Isolation = isolation
        );

        var result = await box.CallAsync("reverse", "abc");

        Assert.Equal(("cba", "test"), (result.GetValue<string>(), Assert.Single(result.Yields).GetValue<string>()));
        Assert.Equal(Bytes("FE 0A"), result.Stdout.ToArray());
        Assert.Equal(Bytes("92 A7'reverse' 91 A3'abc'"), result.Stderr.ToArray());
    }

    [Fact]
    public async Task A_warm_classic_inmate_that_answers_without_reading_still_serves_one_call()
    {
        await using var box = await TestSandbox.ScriptAsync(Print("92 A6'return' 07"), options =>
            options.Pool.Warm = 1
        );
        await box.WaitForIdleAsync(1);

        Assert.Equal(7, (await box.CallAsync("any")).GetValue<int>());
    }

    [Fact]
    public async Task Files_for_a_classic_inmate_are_an_error_and_not_dropped()
    {
        await using var box = await TestSandbox.ScriptAsync($"head -c 1 >/dev/null; {Print("92 A6'return' 07")}");

        (
            await box.CallAsync(
                new Call("any") { Files = new Dictionary<string, ReadOnlyMemory<byte>> { ["a"] = default } }
            )
        ).Is(CallStatus.ProtocolError, "only the classic protocol");
    }

    [Fact]
    public async Task File_names_that_leave_the_folder_are_refused_by_name()
    {
        string[] names = ["../up", "/abs", "a/../../b", @"a\b", "c:x", "fine"];
        await using var box = await TestSandbox.ScriptAsync(
            Print(
                string.Concat(
                    names.Select(name => $"92 A4'file' 82 A4'name' {0xa0 + name.Length:X2}'{name}' A4'data' C4 01 00 ")
                ) + "92 A6'return' C0"
            )
        );

        var result = (await box.CallAsync("any")).Is(CallStatus.Returned);

        Assert.Equal(["fine"], result.Files.Keys);
        Assert.Equal(names[..^1], result.RefusedFiles.Keys);
    }

    [Theory]
    [InlineData("Aot", "/app/hoosegow-inmate")]
    [InlineData("Python", "python3 -uB -m hoosegow /inmate")]
    public async Task Our_runners_serve_a_host_that_acts_as_the_gem_does(string inmate, string runner)
    {
        await using var box = await TestSandbox.StartAsync(Enum.Parse<Inmate>(inmate));

        var result = await box.CallAsync(
            new CommandCall(runner.Split(' ')) { Input = Bytes("92 A6'tagged' 91 A1't'") }
        );

        Assert.EndsWith(
            Convert.ToHexString(Bytes("92 A5'yield' 91 A1't' 92 A6'return' A1't'")),
            Convert.ToHexString(result.Is(CallStatus.Returned).Stdout.Span)
        );
        Assert.StartsWith(Convert.ToHexString(Bytes("92 A5'ready'")), Convert.ToHexString(result.Stdout.Span));
        Assert.EndsWith("err t", result.StderrText);
    }
}
