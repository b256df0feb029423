namespace Hoosegow.Actors.Cluster.Tests;

/// <summary>A caller and a worker in this process, whose image has no inmate.</summary>
[Trait("Suite", "Full")]
public sealed class RemoteCommandTests(RemoteCommandTests.Pair pair) : IClassFixture<RemoteCommandTests.Pair>
{
    [Fact]
    public async Task What_one_command_makes_the_next_ones_run_and_limits_and_usage_cross()
    {
        var make = Script(
            "head -c 2000000 /dev/zero >out/data; echo 'wc -c <in/data; echo $N' >out/run; chmod +x out/run"
        );
        var program = FileBundle.From((await CallAsync(make with { WorkingDirectory = "." })).EnsureReturned());

        foreach (var n in (string[])["1", "2"])
        {
            var variables = new Dictionary<string, string> { ["N"] = n };
            var result = await CallAsync(Script("in/run") with { Bundle = program, Environment = variables });
            Assert.Equal($"2000000\n{n}\n", result.Is(CallStatus.Returned).StdoutText);
        }

        var limit = TimeSpan.FromMilliseconds(50);
        var spin = await CallAsync(Script("while :; do :; done") with { CpuTimeLimit = limit });
        Assert.True(spin.Is(CallStatus.TimedOut, "CPU time limit").Usage!.CpuTime >= limit);
    }

    [Fact]
    public async Task Input_is_streamed_only_as_fast_as_output_is_taken()
    {
        var input = new MemoryStream(new byte[64 << 20]);
        var taken = 0L;

        await foreach (var happened in pair.Sandbox.StreamAsync(Script("head -c 8000000") with { InputStream = input }))
        {
            taken += (happened as Stdout)?.Data.Length ?? 0;
            (happened as CallResult)?.Is(CallStatus.Returned);
            Assert.InRange(input.Position - taken, 0, 32 << 20);
        }

        Assert.Equal(8_000_000, taken);
    }

    [Fact]
    public async Task A_lease_keeps_its_files_through_a_failed_command_and_a_missing_one()
    {
        await using var lease = pair.Sandbox.Lease();

        var failed = (await lease.CallAsync(Script("echo kept >/tmp/state; exit 3"))).Is(CallStatus.Crashed);
        var missing = (await lease.CallAsync(new CommandCall("absent"))).Is(CallStatus.Unavailable, "absent");
        var read = await lease.CallAsync(new CommandCall("cat", "/tmp/state"));

        Assert.Equal("kept\n", read.StdoutText);
        Assert.DoesNotContain([failed, missing, read], result => result.StateLost);
    }

    private static CommandCall Script(string script) => new("sh", "-c", script) { Isolation = Isolation.Process };

    private Task<CallResult> CallAsync(CommandCall command) =>
        pair.Sandbox.CallAsync(command).WaitAsync(2 * Eventually.Patience);

    public sealed class Pair : IAsyncLifetime
    {
        private TestHost _worker = null!;
        private TestHost _caller = null!;

        internal Sandbox Sandbox => Sandbox.For(_caller.System);

        public async Task InitializeAsync()
        {
            var image = await CommandImages.BusyboxAsync();
            var seed = TestProcess.FreePort();
            _worker = await TestHost.JoinAsync(seed, seed, akka =>
                akka.WithHoosegowWorker(o => (o.Image, o.Isolation, o.Pool.Warm) = (image, Isolation.Process, 1))
            );
            _caller = await TestHost.JoinAsync(TestProcess.FreePort(), seed, akka => akka.WithHoosegowProxy());
        }

        public async Task DisposeAsync()
        {
            await _caller.DisposeAsync();
            await _worker.DisposeAsync();
        }
    }
}
