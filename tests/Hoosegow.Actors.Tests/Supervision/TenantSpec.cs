using Akka.Actor;
using Hoosegow.Actors.Diagnostics;

namespace Hoosegow.Actors.Tests;

public sealed class TenantSpec : ActorSpec
{
    [Fact]
    public async Task Behind_a_thousand_calls_of_one_tenant_anothers_call_is_the_next_to_run()
    {
        StartShared(places: 1);
        var running = await BeginAsync(Of("busy"), CreateTestProbe());
        for (var i = 0; i < 1000; i++)
        {
            Sandbox.Supervisor.Tell(Of("busy"), ActorRefs.NoSender);
        }

        Assert.NotNull((await Sandbox.CallAsync(Of("busy"))).Is(CallStatus.Rejected, "queue is full").RetryAfter);
        Sandbox.Supervisor.Tell(new StreamCall(Of("other")));
        var status = await Sandbox.GetStatusAsync();
        Assert.Equal(new TenantStatus(Running: 1, Queued: 1000, Leases: 0), status.Of("busy"));
        Assert.Equal(new TenantStatus(Running: 0, Queued: 1, Leases: 0), status.Of("other"));

        running.Say("return", 1);

        Assert.NotEqual(running.Id, (await ExpectMsgAsync<CallStarted>()).ContainerId);
        Assert.Equal(1, running.Calls);
    }

    [Fact]
    public async Task A_tenant_at_its_caps_waits_and_is_then_rejected_while_others_run()
    {
        Start(options =>
        {
            (options.Tenants.MaxRunningCalls, options.Tenants.MaxQueuedCalls) = (1, 1);
            options.Tenants.Named["big"] = new() { MaxRunningCalls = null };
        });
        var first = await BeginAsync(Of("a"), CreateTestProbe());
        Sandbox.Supervisor.Tell(new StreamCall(Of("a")));

        var over = (await Sandbox.CallAsync(Of("a"))).Is(CallStatus.Rejected, "max-queued-calls is 1");
        foreach (var tenant in new[] { "big", "big", null, null })
        {
            await BeginAsync(Of(tenant), CreateTestProbe());
        }

        Assert.Equal(TimeSpan.FromSeconds(1), over.RetryAfter);
        Assert.Equal(new TenantStatus(Running: 1, Queued: 1, Leases: 0), (await Sandbox.GetStatusAsync()).Of("a"));
        first.Say("return", 1);
        await ExpectMsgAsync<CallStarted>();
    }

    [Fact]
    public async Task A_call_that_can_never_fit_is_not_told_to_try_again()
    {
        Start(options => (options.Limits.Arguments, options.Tenants.MaxLeases) = (1024, 0));

        var result = await Sandbox.Lease().CallAsync(new Call("any", new byte[4096]) { Tenant = "a" });

        Assert.Equal((true, null), (result.Is(CallStatus.Rejected).NeverFits, result.RetryAfter));
    }

    [Fact]
    public async Task A_lease_belongs_to_the_first_tenant_that_uses_it_and_counts_against_its_cap()
    {
        AnswerAtOnce();
        Start(options => options.Tenants.MaxLeases = 1);
        var (lease, warm) = (Sandbox.Lease(), Sandbox.Lease());
        (await warm.CallAsync(Of(tenant: null))).Is(CallStatus.Returned);
        foreach (var tenant in new[] { null, "a", null })
        {
            Assert.False((await lease.CallAsync(Of(tenant))).Is(CallStatus.Returned).StateLost);
        }

        Assert.Null((await lease.CallAsync(Of("b"))).Is(CallStatus.Rejected, "another tenant").RetryAfter);
        Assert.NotNull((await Sandbox.Lease().CallAsync(Of("a"))).Is(CallStatus.Rejected, "max-leases").RetryAfter);
        (await warm.CallAsync(Of("a"))).Is(CallStatus.Rejected, "max-leases");
        Assert.Equal(new TenantStatus(Running: 1, Queued: 0, Leases: 1), (await Sandbox.GetStatusAsync()).Of("a"));

        await lease.DisposeAsync();
        await UntilAsync(status => status.Tenants.Count == 0);
        (await warm.CallAsync(Of("a"))).Is(CallStatus.Returned);
        Assert.Equal(2, Engine.All.Count);
    }

    [Fact]
    public async Task A_cancel_for_one_tenant_spares_anothers_call_with_the_same_id()
    {
        Start(options => options.Limits.Timeout = null);
        await BeginAsync(Of("a") with { Id = "same" });
        var other = CreateTestProbe();
        var spared = await BeginAsync(Of("b") with { Id = "same" }, other);

        Sandbox.Supervisor.Tell(new CancelCall("same") { Tenant = "a" });

        await RunUntilAsync(() => HasMessages);
        (await ExpectMsgAsync<CallResult>()).Is(CallStatus.Cancelled);
        spared.Say("return", 1);
        (await other.ExpectMsgAsync<CallResult>()).Is(CallStatus.Returned);
    }

    [Fact]
    public async Task Tenants_that_alternate_keep_their_shared_containers_and_more_than_fit_are_still_served()
    {
        AnswerAtOnce();
        StartShared(places: 1);
        foreach (var tenant in Enumerable.Repeat<string?[]>(["a", null, "b"], 10).SelectMany(round => round))
        {
            (await Sandbox.CallAsync(Of(tenant))).Is(CallStatus.Returned);
        }

        Assert.Equal([10, 10, 10], Engine.All.Select(container => container.Calls));

        foreach (var name in Enumerable.Range(0, 20))
        {
            (await Sandbox.CallAsync(Of($"{name}"))).Is(CallStatus.Returned);
            Assert.InRange(Engine.Live.Count, 1, 3);
        }

        Assert.Equal(23, Engine.All.Count);
    }

    [Fact]
    public async Task In_a_full_pool_a_tenant_waits_a_moment_for_its_own_container_before_anothers_goes()
    {
        StartShared(places: 2);
        foreach (var tenant in "bcde")
        {
            (await BeginAsync(Of($"{tenant}"))).Say("return", 1);
            await ExpectMsgAsync<CallResult>();
        }

        var own = await BeginAsync(Of("a"), CreateTestProbe());
        Sandbox.Supervisor.Tell(new StreamCall(Of("a")));
        await UntilAsync(status => status is { Queued: 1, Idle: 4, Starting: 0, Removing: 0 });
        own.Say("return", 1);
        Assert.Equal(own.Id, (await ExpectMsgAsync<CallStarted>()).ContainerId);

        Sandbox.Supervisor.Tell(new StreamCall(Of("a")));
        await UntilAsync(status => status.Queued == 1);
        Advance(TimeSpan.FromSeconds(1));

        Assert.NotEqual(own.Id, (await ExpectMsgAsync<CallStarted>()).ContainerId);
    }

    [Fact]
    public async Task An_idle_tenants_container_gives_way_to_a_warm_one_that_anybody_can_use()
    {
        AnswerAtOnce();
        Start(options => (options.Isolation, options.Pool.Warm) = (Isolation.Shared, 1));
        await Sandbox.CallAsync(Of("a"));

        await RunUntilAsync(() => Engine.Live is [{ Calls: 0 }]);

        Assert.Empty((await Sandbox.GetStatusAsync()).Tenants);
    }

    private static Call Of(string? tenant) => new("any") { Tenant = tenant };

    private void StartShared(int places) =>
        Start(options => (options.Isolation, options.Pool.MaxConcurrentCalls) = (Isolation.Shared, places));

    private void AnswerAtOnce() =>
        Engine.OnCall = container =>
        {
            container.Say("accepted", null);
            container.Say("return", 1);
        };
}
