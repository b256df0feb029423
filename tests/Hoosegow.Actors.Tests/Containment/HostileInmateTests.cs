using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Tests;

/// <summary>Each attack runs beside a lease, whose process must live through all of them.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Containment)]
public abstract class HostileInmateTests(HostileInmateTests.Setting setting)
{
    private static readonly TimeSpan Short = TimeSpan.FromMilliseconds(700);

    private TestSandbox Box => setting.Box;

    [Theory]
    [InlineData("spin")]
    [InlineData("ignore_sigterm")]
    [InlineData("close_stdout")]
    [InlineData("stop_warden")]
    [Trait(Needs.Name, Needs.Speed)]
    public async Task An_inmate_that_will_not_end_is_stopped_within_a_second_of_its_deadline(string how)
    {
        var clock = Stopwatch.StartNew();
        var result = await Box.CallAsync(new Call("misbehave", how) { Timeout = Short });

        Assert.InRange(
            clock.Elapsed - result.QueueTime,
            Short - TimeSpan.FromMilliseconds(20),
            Short + TimeSpan.FromSeconds(1)
        );
        await CheckAsync(result, CallStatus.TimedOut, "time limit of 700 ms");
    }

    [Theory]
    [InlineData("managed_hog", CallStatus.OutOfMemory, "memory limit of 128 MiB")]
    [InlineData("native_hog", CallStatus.OutOfMemory, "memory limit of 128 MiB")]
    [InlineData("kill_self", CallStatus.Crashed, "code 137")]
    [InlineData("segfault", CallStatus.Crashed, "code 139")]
    [InlineData("fill_scratch", CallStatus.Raised, "No space left")]
    [InlineData("endless_stdout", CallStatus.OutputLimit, "output limit of 1 MiB")]
    [InlineData("endless_stderr", CallStatus.OutputLimit, "output limit of 1 MiB")]
    [InlineData("endless_yields", CallStatus.OutputLimit, "output limit of 1 MiB")]
    [InlineData("forge_ready", CallStatus.ProtocolError, "")]
    public async Task An_attack_ends_with_its_own_status(string how, CallStatus status, string message) =>
        await CheckAsync(await Box.CallAsync("misbehave", how), status, message);

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task A_write_to_the_root_is_refused()
    {
        // gVisor looks at the folder's mode before it looks at the mount.
        var message = TestEngine.Shared.IsGVisor ? "denied" : "Read-only";

        await CheckAsync(await Box.CallAsync("misbehave", "write_root"), CallStatus.Raised, message);
    }

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task A_thread_bomb_meets_a_limit()
    {
        var result = await Box.CallAsync("misbehave", "thread_bomb");

        // gVisor's threads are not the host's, so they can use up the memory before the pids.
        var isMemoryFirst = TestEngine.Shared.IsGVisor && result.Status == CallStatus.OutOfMemory;

        // Under emulation, .NET itself has been seen to abort once no thread can start.
        var hasAborted =
            Eventually.Slowness > 1 && result.Message.Contains("PAL_SEHException", StringComparison.Ordinal);
        await CheckAsync(result, isMemoryFirst || hasAborted ? result.Status : CallStatus.Raised, message: "");
    }

    [Fact]
    public async Task Endless_tiny_files_run_out_of_inodes_or_memory()
    {
        var result = await Box.CallAsync("misbehave", "tiny_files");

        await CheckAsync(
            result,
            result.Status == CallStatus.OutOfMemory ? CallStatus.OutOfMemory : CallStatus.Raised,
            result.Status == CallStatus.Raised ? "No space left" : ""
        );
    }

    [Fact]
    public async Task A_fork_bomb_stays_inside_its_pids_limit()
    {
        var running = await RunningCall.StartAsync(
            Box.Sandbox,
            new Call("misbehave", "fork_bomb") { Timeout = TimeSpan.FromSeconds(2) }
        );
        await CheckBystandersAsync();

        // Python's copies of itself can reach the memory limit first, and a shell that cannot fork complains without end.
        List<CallStatus> ends =
        [
            CallStatus.TimedOut,
            CallStatus.OutOfMemory,
            CallStatus.OutputLimit,
            CallStatus.Raised,
        ];
        if (TestEngine.Shared.IsGVisor)
        {
            // Its kernel exits when the limit refuses it a thread, under a plain docker run too.
            ends.Add(CallStatus.Crashed);
        }

        Assert.Contains((await running.Result).Status, ends);
        await CheckBystandersAsync();
    }

    [Fact]
    [Trait(Needs.Name, Needs.ThisMachine)]
    public async Task The_hosts_loopback_cannot_be_reached()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();

        (await Box.CallAsync("connect", ((IPEndPoint)listener.LocalEndpoint).Port)).Is(CallStatus.Raised, "refused");
        Assert.False(listener.Pending());
    }

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task Neither_the_hosts_environment_nor_an_earlier_calls_files_can_be_seen()
    {
        Assert.DoesNotContain(Setting.Secret, (await Box.CallAsync("variables")).GetValue<string[]>());
        (await Box.CallAsync("plant", "file")).Is(CallStatus.Returned);
        Assert.DoesNotContain("planted", (await Box.CallAsync("look")).GetValue<string>());
    }

    [Theory]
    [InlineData("endless_stdout")]
    [InlineData("endless_stderr")]
    [InlineData("endless_yields")]
    [Trait(Needs.Name, Needs.Speed)]
    public async Task A_flood_at_a_subscriber_that_has_stopped_reading_is_still_killed_on_time(string how)
    {
        await using var box = await TestSandbox.StartAsync(setting.Inmate, options => options.Limits.Output = null);
        var inbox = new Mailbox(box.System);
        box.Sandbox.Supervisor.Tell(
            new StreamCall(new Call("misbehave", how) { Timeout = Short }) { Window = 2 },
            inbox.Actor
        );
        var (bytes, last) = (0L, await inbox.NextAsync());
        var clock = Stopwatch.StartNew();
        while ((last = await inbox.NextAsync()) is OutputEvent or Yielded)
        {
            bytes += (last as OutputEvent)?.Data.Length ?? CallDecoder.LeastCharge;
        }

        Assert.IsType<CallResult>(last).Is(CallStatus.TimedOut);
        Assert.InRange(clock.Elapsed, TimeSpan.Zero, Short + TimeSpan.FromSeconds(1));
        Assert.InRange(bytes, 1, 8 << 20);
        await Eventually.True(async () => (await box.ContainersAsync()).Count == 0);
    }

    [Theory]
    [InlineData("leave_thread")]
    [InlineData("shell")]
    public async Task In_shared_isolation_late_output_never_passes_for_the_next_calls(string method)
    {
        await using var box = await TestSandbox.StartAsync(setting.Inmate, options =>
            options.Isolation = Isolation.Shared
        );
        (await box.CallAsync(method, method == "shell" ? ["(sleep 0.1; echo late; echo late >&2) &"] : [])).Is(
            CallStatus.Returned
        );

        var next = await box.CallAsync("sleep", 300);

        Assert.Equal(("sleeping", ""), (next.Is(CallStatus.Returned).StdoutText, next.StderrText));
    }

    private async Task CheckAsync(CallResult result, CallStatus status, string message)
    {
        Assert.StartsWith("before", result.Is(status, message).StdoutText);
        await CheckBystandersAsync();
    }

    private async Task CheckBystandersAsync()
    {
        Assert.Equal(++setting.LeaseCalls, (await setting.Lease.CallAsync(new Call("next"))).GetValue<int>());
        Assert.Equal(1, (await Box.CallAsync("next")).GetValue<int>());
    }

    public abstract class Setting : IAsyncLifetime
    {
        public const string Secret = "HOOSEGOW_TEST_SECRET";

        private protected Setting(Inmate inmate) => Inmate = inmate;

        internal Inmate Inmate { get; }

        internal TestSandbox Box { get; private set; } = null!;

        internal Lease Lease { get; private set; } = null!;

        internal int LeaseCalls { get; set; }

        public async Task InitializeAsync()
        {
            Environment.SetEnvironmentVariable(Secret, "1");
            Box = await TestSandbox.StartAsync(Inmate, options =>
            {
                (options.Limits.Memory, options.Limits.Output, options.Limits.Scratch) = (128 << 20, 1 << 20, 16 << 20);

                // On gVisor, tiny files can take half a minute to fill the memory.
                options.Limits.Timeout *= 3;
            });
            Lease = Box.Sandbox.Lease();
            LeaseCalls = (await Lease.CallAsync(new Call("next"))).GetValue<int>();
        }

        public async Task DisposeAsync() => await Box.DisposeAsync();
    }
}

public sealed class HostileCSharp(HostileCSharp.Here here) : HostileInmateTests(here), IClassFixture<HostileCSharp.Here>
{
    public sealed class Here() : Setting(Inmate.CSharp);
}

public sealed class HostilePython(HostilePython.Here here) : HostileInmateTests(here), IClassFixture<HostilePython.Here>
{
    public sealed class Here() : Setting(Inmate.Python);
}
