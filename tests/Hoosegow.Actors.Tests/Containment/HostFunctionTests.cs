namespace Hoosegow.Actors.Tests;

/// <summary>What <see cref="RunnerSuite"/> leaves: the other isolation levels, and inmates that cheat.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class HostFunctionTests
{
    private static readonly byte[] RequestForF = Expect.Bytes("94 01 A1'f' 90 80");

    private static Call AskInTurn => new Call("ask_in_turn").WithNamedArgument("times", 3);

    [Theory]
    [InlineData("Aot")]
    [InlineData("CSharp")]
    [InlineData("Python")]
    public async Task They_work_in_container_isolation(string inmate)
    {
        await using var box = await TestSandbox.StartAsync(Enum.Parse<Inmate>(inmate));

        Assert.Equal(6, (await box.CallAsync(AskInTurn.WithHostFunction("twice", (int n) => 2 * n))).GetValue<int>());
    }

    [Theory]
    [InlineData("Aot")]
    [InlineData("CSharp")]
    [InlineData("Python")]
    [Trait(Needs.Name, Needs.HostKernel)]
    public async Task In_process_isolation_an_answer_that_was_left_unread_never_reaches_the_next_call(string inmate)
    {
        await using var box = await TestSandbox.StartAsync(Enum.Parse<Inmate>(inmate), options =>
        {
            options.Isolation = Isolation.Process;
            options.Pool.MaxConcurrentCalls = 1;
        });
        var leaves = new Call("forge_requests", RequestForF, 3).WithHostFunction("f", () => new byte[8 << 20]);
        var floods = new Call("forge_requests", RequestForF, 9).WithHostFunction("f", (CancellationToken ended) =>
            Task.Delay(Timeout.Infinite, ended)
        );

        (await box.CallAsync(leaves)).Is(CallStatus.Returned);

        Assert.False((await box.CallAsync("sees_an_answer")).GetValue<bool>());
        Assert.Equal(6, (await box.CallAsync(AskInTurn.WithHostFunction("twice", (int n) => 2 * n))).GetValue<int>());
        (await box.CallAsync(floods)).Is(CallStatus.ProtocolError, "more than 8 requests");
    }

    [Fact]
    public async Task Python_gathers_further_named_arguments_in_their_order_and_spelling()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Python);
        var call = new Call("gather", 1)
            .WithNamedArgument("z", new { X = 2, Y = 0 })
            .WithNamedArgument("X", new { X = 3, Y = 0 });

        Assert.Equal("""[1,[["z",2],["X",3]]]""", (await box.CallAsync(call)).EnsureReturned().Value!.ToString());
    }

    [Fact]
    public async Task In_Python_a_signal_that_interrupts_a_wait_leaves_later_answers_whole()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Python);
        var call = new Call("ask_through_interrupts", 30).WithHostFunction("large", () => new byte[1 << 20]);

        Assert.Equal(1 << 20, (await box.CallAsync(call)).GetValue<int>());
    }

    [Theory]
    [InlineData("Aot")]
    [InlineData("Python")]
    public async Task An_answer_that_nobody_reads_holds_up_neither_its_call_nor_the_next(string inmate)
    {
        await using var box = await TestSandbox.StartAsync(Enum.Parse<Inmate>(inmate));
        await using var lease = box.Sandbox.Lease();
        var requestNumberZero = Expect.Bytes("94 00 A1'f' 90 80");
        var leaves = new Call("forge_requests", requestNumberZero, 1).WithHostFunction("f", () => new byte[16 << 20]);

        (await lease.CallAsync(leaves)).Is(CallStatus.Returned);
        var next = await lease.CallAsync(AskInTurn.WithHostFunction("twice", (int n) => 2 * n));

        Assert.Equal((6, false), (next.GetValue<int>(), next.StateLost));
    }

    [Fact]
    public async Task A_runner_in_shell_can_do_it_by_the_protocol_page_alone()
    {
        var ready = Expect.Print("92 A5'ready' 82 A8'protocol' 01 A8'supports' 91 A4'host'");
        var request = Expect.Print("92 A8'accepted' C0 92 A4'host' 94 07 A1'f' 91 14 81 A1'b' 16");
        var returnOfNineBytes = Expect.Print("92 A6'return' C4 09");
        var sent = Expect.Bytes(
            "93 A3'any' 90 84 AE'host_functions' 91 A1'f' B7'max_concurrent_requests' 08 "
                + "AE'max_file_bytes' CE02000000 A5'files' 80"
        );
        await using var box = await TestSandbox.ScriptAsync(
            $"{ready}; head -c {sent.Length} >/dev/null; {request}; {returnOfNineBytes}; cat"
        );

        var result = await box.CallAsync(new Call("any").WithHostFunction("f", (int a, int b) => a + b));

        Assert.Equal(Expect.Bytes("C6 00000004 93 07 C0 2A"), result.GetValue<byte[]>());
    }

    [Fact]
    public async Task A_classic_inmate_is_never_sent_a_call_that_it_would_take_only_a_part_of()
    {
        await using var box = await TestSandbox.ScriptAsync($"cat >/dev/null; {Expect.Print("92 A6'return' 07")}");

        var result = (await box.CallAsync(AskInTurn)).Is(CallStatus.Rejected, "has named arguments");

        Assert.False(result.MayHaveRun);
    }
}
