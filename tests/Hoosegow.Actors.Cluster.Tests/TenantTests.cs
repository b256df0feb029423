using System.Collections.Concurrent;
using Hoosegow.Actors.Diagnostics;

namespace Hoosegow.Actors.Cluster.Tests;

[Trait("Suite", "Full")]
public sealed class TenantTests
{
    [Fact]
    public async Task A_gateway_is_fair_between_tenants_and_holds_them_to_their_caps()
    {
        var seed = TestProcess.FreePort();
        using var gate = new SemaphoreSlim(0);
        var begun = new ConcurrentQueue<string>();
        var inmate = new StandIn()
            .On("pass", () => 1)
            .On("wait", async (string name) =>
            {
                begun.Enqueue(name);
                await gate.WaitAsync();
            });
        var cluster = new ClusterSandboxOptions { MaxQueuedCalls = 3 };
        await using var node = await TestHost.JoinAsync(seed, seed, akka =>
            akka.WithHoosegowWorker(Configure, cluster)
        );
        var sandbox = Sandbox.For(node.System);
        var pass = new Call("pass") { Tenant = "capped" };

        // The lease takes one of the two places, and all that its tenant may have.
        await using var lease = sandbox.Lease();
        (await lease.CallAsync(pass with { Tenant = null })).Is(CallStatus.Returned);
        (await lease.CallAsync(pass)).Is(CallStatus.Returned);
        (await sandbox.Lease().CallAsync(pass)).Is(CallStatus.Rejected, "max-leases");
        Assert.NotNull((await sandbox.CallAsync(pass)).Is(CallStatus.Rejected, "max-queued-calls is 0").RetryAfter);

        List<Task<CallResult>> calls = [.. Enumerable.Range(1, 4).Select(n => WaitAsync("a", n))];
        Assert.NotNull((await WaitAsync("a", 5)).Is(CallStatus.Rejected, "queue is full").RetryAfter);
        calls.Add(WaitAsync("b", 1));
        var status = await sandbox.GetStatusAsync();
        gate.Release(calls.Count);

        Assert.All(await Task.WhenAll(calls), result => result.Is(CallStatus.Returned));
        Assert.Equal(["a1", "b1", "a2", "a3", "a4"], begun);
        Assert.Equal(new TenantStatus(Running: 1, Queued: 3, Leases: 0), status.Of("a"));
        Assert.Equal(new TenantStatus(Running: 1, Queued: 0, Leases: 1), status.Of("capped"));

        Task<CallResult> WaitAsync(string tenant, int number) =>
            sandbox.CallAsync(new Call("wait", $"{tenant}{number}") { Tenant = tenant });

        void Configure(HoosegowOptions options)
        {
            inmate.Configure(options);
            options.Pool.MaxConcurrentCalls = 2;
            options.Tenants.Named["capped"] = new()
            {
                MaxRunningCalls = 1,
                MaxQueuedCalls = 0,
                MaxLeases = 1,
            };
        }
    }
}
