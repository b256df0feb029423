namespace Hoosegow.Actors.Tests;

/// <summary>What the warden measures and enforces, against calls that try to slip past it.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Containment)]
[Trait(Needs.Name, Needs.HostKernel)]
public sealed class WardenTests(WardenTests.Setting setting) : IClassFixture<WardenTests.Setting>
{
    private const int Mebibyte = 1 << 20;

    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(100);

    private TestSandbox Box => setting.Box;

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task Children_that_nobody_waits_for_count_together_and_the_next_call_starts_at_nothing()
    {
        var asMethod = (await Box.CallAsync("hide")).Is(CallStatus.Returned).Usage!;
        var nextMethod = (await Box.CallAsync("add", 1)).Is(CallStatus.Returned).Usage!;
        var asCommand = (await Box.CallAsync(Command("/app/hoosegow-inmate", "hide"))).Is(CallStatus.Returned).Usage!;

        // This time the control group's own peak does not rise.
        var again = (await Box.CallAsync(Command("/app/hoosegow-inmate", "hide"))).Is(CallStatus.Returned).Usage!;
        var nextCommand = (await Box.CallAsync(Command("true"))).Is(CallStatus.Returned).Usage!;

        Assert.All([asMethod, asCommand, again], usage =>
        {
            Assert.InRange(usage.PeakMemory!.Value.Bytes, 60 * Mebibyte, 160 * Mebibyte);
            Assert.True(usage.CpuTime >= 3 * Moment, $"{usage.CpuTime}");
        });
        Assert.InRange(nextMethod.PeakMemory!.Value.Bytes, Mebibyte, 40 * Mebibyte);
        Assert.InRange(nextCommand.PeakMemory!.Value.Bytes, 1, 10 * Mebibyte);
        Assert.All([nextMethod, nextCommand], usage => Assert.True(usage.CpuTime < asCommand.CpuTime / 2));
    }

    [Fact]
    public async Task Work_that_is_done_after_the_result_has_begun_counts()
    {
        var result = await Box.CallAsync("work_inside_result");

        Assert.True(result.Is(CallStatus.Returned).Usage!.CpuTime >= Moment);
    }

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task A_methods_CPU_limit_costs_a_process_and_not_the_container()
    {
        var before = await ContainerOfAsync(new Call("add", 1));

        // Under emulation it takes more than a moment to get as far as printing.
        var limit = Moment * Eventually.Slowness * Eventually.Slowness;
        var spin = await Box.CallAsync(new Call("misbehave", "spin") { CpuTimeLimit = limit });

        Assert.Equal("before", spin.Is(CallStatus.TimedOut, "CPU time limit").StdoutText);
        Assert.Equal(before, await ContainerOfAsync(new Call("add", 1)));
    }

    /// <summary>The warden races the host's own kill.</summary>
    [Fact]
    [Trait(Needs.Name, Needs.Speed)]
    public async Task A_methods_timeout_costs_a_process_and_not_the_container()
    {
        var before = await ContainerOfAsync(new Call("add", 1));

        var nap = await Box.CallAsync(new Call("sleep", 600_000) { Timeout = Moment });

        nap.Is(CallStatus.TimedOut, "the time limit");
        Assert.Equal(before, await ContainerOfAsync(new Call("add", 1)));
    }

    [Fact]
    public async Task A_lease_has_limits_and_usage_too_and_keeps_a_background_process_that_prints()
    {
        await using var lease = Box.Sandbox.Lease();
        var chatter = "(until [ -e /tmp/go ]; do sleep 0.01; done; head -c 1000000 /dev/zero && touch /tmp/done) &";
        (await lease.CallAsync(new CommandCall("sh", "-c", chatter))).Is(CallStatus.Returned);

        var waiter = new CommandCall("sh", "-c", "touch /tmp/go; until [ -e /tmp/done ]; do sleep 0.01; done");
        var waited = await lease.CallAsync(waiter);
        var added = await lease.CallAsync(new Call("add", 1));
        var spin = await lease.CallAsync(new Call("misbehave", "spin") { CpuTimeLimit = Moment });

        Assert.True(waited.Is(CallStatus.Returned).Stdout.IsEmpty);
        Assert.InRange(added.Is(CallStatus.Returned).Usage!.PeakMemory!.Value.Bytes, Mebibyte, 40 * Mebibyte);
        Assert.True(spin.Is(CallStatus.TimedOut, "CPU time limit").Usage!.CpuTime >= Moment);
    }

    [Fact]
    public async Task Stdin_that_a_command_leaves_unread_does_not_reach_the_worker_beside_it()
    {
        await using var lease = Box.Sandbox.Lease();
        var lookup = new Call("ask_lookup", "four").WithHostFunction("lookup", (string key) => key.Length);
        Assert.Equal(5, (await lease.CallAsync(lookup)).GetValue<int>());

        var head = new CommandCall("head", "-c", "1") { Input = new byte[4 * Mebibyte] };
        (await lease.CallAsync(head)).Is(CallStatus.Returned);

        Assert.Equal(5, (await lease.CallAsync(lookup with { Id = "again" })).GetValue<int>());
    }

    [Fact]
    public async Task A_command_starts_with_nothing_of_the_wardens_and_cannot_open_it()
    {
        var script = """
            echo /proc/self/fd/*; cat /proc/self/oom_score_adj; grep -E '^Sig(Blk|Ign)' /proc/self/status
            for file in mem fd/0 fd/1 environ; do head -c 0 /proc/1/$file; done
            """;

        var result = await Box.CallAsync(Command("sh", "-c", script));

        // The fourth descriptor is the shell's own, for that listing.
        var descriptors = string.Join(' ', Enumerable.Range(0, 4).Select(fd => $"/proc/self/fd/{fd}"));
        Assert.Equal($"{descriptors}\n1000\nSigBlk:\t0000000000000000\nSigIgn:\t0000000000000000\n", result.StdoutText);
        Assert.Equal(4, result.StderrText.Split("Permission denied").Length - 1);
    }

    [Fact]
    public async Task A_command_cannot_have_the_warden_send_what_a_link_leads_to()
    {
        var inside = await Box.CallAsync(Command("sh", "-c", "ln -s /proc/1/environ /tmp/out/link"));
        var inPlace = await Box.CallAsync(Command("sh", "-c", "rm -r /tmp/out && ln -s /etc /tmp/out"));

        Assert.Equal("it is a link", inside.Is(CallStatus.Returned).RefusedFiles["link"]);
        Assert.Empty(inside.Files.Concat(inPlace.Is(CallStatus.Returned).Files));
    }

    private static CommandCall Command(params string[] words) => new(words) { Isolation = Isolation.Process };

    private async Task<string> ContainerOfAsync(Call call) =>
        (await Box.Sandbox.StreamAsync(call).ToListAsync()).OfType<CallStarted>().Single().ContainerId;

    public sealed class Setting : IAsyncLifetime
    {
        internal TestSandbox Box { get; private set; } = null!;

        public async Task InitializeAsync() =>
            Box = await TestSandbox.StartAsync(Inmate.Aot, options =>
                (options.Isolation, options.Pool.MaxConcurrentCalls) = (Isolation.Process, 1)
            );

        public async Task DisposeAsync() => await Box.DisposeAsync();
    }
}
