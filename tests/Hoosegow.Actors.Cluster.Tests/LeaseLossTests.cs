using Akka.Actor;
using Hoosegow.Actors.Cluster.Wire;
using Hoosegow.Actors.Cluster.Workers;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Tests;

[Trait("Suite", "Full")]
public sealed class LeaseLossTests
{
    [Fact]
    public async Task A_caller_hears_between_calls_that_its_container_ended_or_its_worker_forgot_it_or_left()
    {
        var seed = TestProcess.FreePort();
        StandInCall? last = null;
        var inmate = new StandIn().On("any", void (StandInCall call) => last = call);
        await using var caller = await TestHost.JoinAsync(seed, seed, akka => akka.WithHoosegowProxy());
        await using var worker = await TestHost.JoinAsync(TestProcess.FreePort(), seed, akka =>
            akka.WithHoosegowWorker(inmate.Configure)
        );
        var holder = new Mailbox(caller.System);
        await using var lease = Sandbox.For(caller.System).Lease(holder: holder.Actor);
        var door = (ActorRefWithCell)
            await worker.System.ActorSelection("/user/hoosegow-worker").ResolveOne(Eventually.Patience);

        Assert.Contains("ended between calls", await ReasonAfterAsync(() => last!.Crash()));
        Assert.Contains("given up the lease", await ReasonAfterAsync(() => Restart(door)));
        Assert.Contains("shutting down", await ReasonAfterAsync(() => _ = worker.System.Terminate()));
        await worker.System.WhenTerminated;

        async Task<string> ReasonAfterAsync(Action fault)
        {
            (await lease.CallAsync(new Call("any"))).Is(CallStatus.Returned);
            Assert.False(lease.WhenStateLost.IsCompleted);
            fault();
            var loss = await lease.WhenStateLost.WaitAsync(Eventually.Patience);
            Assert.Equal(loss, await holder.NextAsync());
            return loss.Reason;
        }
    }

    [Fact]
    public async Task A_notice_is_repeated_at_each_poll_until_the_leases_next_call()
    {
        using var system = ActorSystem.Create("test", TestSandbox.QuietSystem);
        var gateway = new Mailbox(system);
        var caller = new CallerView(gateway.Actor.Path.Address);
        var loss = new LeaseLost("lease", "container", "why");
        caller.TakePlace(ActorRefs.Nobody, "lease");
        caller.Lose(loss);
        caller.Polled(gateway.Actor);

        caller.RepeatLosses(["lease"]);
        caller.TakePlace(ActorRefs.Nobody, "lease");
        caller.RepeatLosses(["lease"]);
        gateway.Actor.Tell("nothing else");

        Assert.Equal(loss, LossNotice.Read((Frame)await gateway.NextAsync()));
        Assert.Equal("nothing else", await gateway.NextAsync());
    }

    private static void Restart(ActorRefWithCell actor)
    {
        actor.Suspend();
        actor.Restart(new InvalidOperationException());
    }
}
