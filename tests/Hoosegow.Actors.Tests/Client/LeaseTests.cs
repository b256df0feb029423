using Docker.DotNet.Models;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class LeaseTests : IAsyncLifetime
{
    private TestSandbox _box = null!;

    public async Task InitializeAsync() =>
        _box = await TestSandbox.StartAsync(Inmate.PythonSample, options => options.Isolation = Isolation.Process);

    public async Task DisposeAsync() => await _box.DisposeAsync();

    [Fact]
    public async Task Calls_run_in_order_and_share_state_that_nobody_else_sees()
    {
        Assert.True(_box.System.Settings.SerializeAllMessages, "This project runs its sandboxes that way.");
        var lease = _box.Sandbox.Lease();
        await using var other = _box.Sandbox.Lease();

        var results = await Task.WhenAll(
            ((string[])["x = []", .. Enumerable.Range(0, 20).Select(i => $"x.append({i})"), "1/0", "x"]).Select(
                source => ExecuteAsync(lease, source)
            )
        );

        Assert.Equal(Enumerable.Range(0, 20), results[^1].GetValue<int[]>());
        Assert.DoesNotContain(results, result => result.StateLost);
        (await ExecuteAsync(other, "x")).Is(CallStatus.Raised, "NameError");
        await lease.DisposeAsync();
        (await ExecuteAsync(lease, "x")).Is(CallStatus.Rejected, "lease has ended");
        await Eventually.True(async () => (await _box.ContainersAsync()).Count == 1);
    }

    [Fact]
    public async Task A_thread_that_prints_between_calls_does_not_cost_the_state()
    {
        await using var lease = _box.Sandbox.Lease();
        await ExecuteAsync(
            lease,
            "import threading, time\nx = 7\nt = threading.Thread(target=lambda: [print('x' * 999) for _ in range(300)])\nt.start()"
        );

        Assert.Equal(7, (await ExecuteAsync(lease, "t.join()\nx")).GetValue<int>());
    }

    [Fact]
    public async Task The_holder_is_told_when_the_state_is_lost_in_a_call_or_between_calls()
    {
        var holder = new Mailbox(_box.System);
        await using var lease = _box.Sandbox.Lease(holder: holder.Actor);
        await ExecuteAsync(lease, "x = 1");

        Assert.True(
            (
                await lease.CallAsync(
                    new Call("execute", "while True: pass") { Timeout = TimeSpan.FromMilliseconds(200) }
                )
            )
                .Is(CallStatus.TimedOut)
                .StateLost
        );
        Assert.Contains("time limit", (await holder.NextAsync<LeaseStateLost>()).Reason);
        Assert.False((await ExecuteAsync(lease, "x")).Is(CallStatus.Raised, "NameError").StateLost);

        var started = await lease.StreamAsync(new Call("execute", "x = 2")).OfType<CallStarted>().SingleAsync();
        await TestEngine.Shared.Client.Containers.RemoveContainerAsync(
            started.ContainerId,
            new ContainerRemoveParameters { Force = true }
        );

        Assert.False((await holder.NextAsync<LeaseStateLost>()).HasEnded);
        Assert.True((await ExecuteAsync(lease, "x")).Is(CallStatus.Raised, "NameError").StateLost);

        const string PrintsAndDies = """
            import os, threading
            threading.Timer(1, lambda: (print('x' * 500_000, flush=True), os._exit(1))).start()
            """;
        (await ExecuteAsync(lease, PrintsAndDies)).Is(CallStatus.Returned);
        Assert.Contains("between calls", (await lease.WhenStateLost.WaitAsync(Eventually.Patience)).Reason);
    }

    [Fact]
    public async Task The_container_is_destroyed_when_the_lease_is_idle_or_its_holder_dies()
    {
        var (sleeper, mortal) = (new Mailbox(_box.System), new Mailbox(_box.System));
        var idle = _box.Sandbox.Lease(TimeSpan.FromSeconds(1), sleeper.Actor);
        Assert.All(
            await Task.WhenAll(ExecuteAsync(idle, "1"), ExecuteAsync(_box.Sandbox.Lease(holder: mortal.Actor), "1")),
            result => result.Is(CallStatus.Returned)
        );
        _box.System.Stop(mortal.Actor);

        Assert.True((await sleeper.NextAsync<LeaseStateLost>()).HasEnded);
        (await ExecuteAsync(idle, "1")).Is(CallStatus.Rejected, "lease has ended");
        await Eventually.True(async () => (await _box.ContainersAsync()).Count == 0);
    }

    private static Task<CallResult> ExecuteAsync(Lease lease, string source) =>
        lease.CallAsync(new Call("execute", source));
}
