using Akka.Actor;

namespace Hoosegow.Actors.Tests;

public sealed class LeaseLossSpec : ActorSpec
{
    public LeaseLossSpec()
    {
        Engine.OnCall = container =>
        {
            container.Say("accepted", null);
            container.Say("return", container.Id);
        };
        Start();
    }

    [Fact]
    public async Task A_container_that_ends_between_calls_is_reported_at_once_and_only_once()
    {
        var lease = Sandbox.Lease(holder: TestActor);
        var container = await CallAsync(lease);
        var lost = lease.WhenStateLost;
        Assert.False(lost.IsCompleted);

        container.Exit(1);

        var told = await ExpectMsgAsync<LeaseStateLost>();
        Assert.Equal(new LeaseStateLost(lease.Supervisor, "The container ended between calls.", false), told);
        Assert.Equal(told, await lost);
        Assert.True((await lease.CallAsync(new Call("any"))).StateLost);
        Assert.False((await lease.CallAsync(new Call("any"))).StateLost);
        Assert.False(lease.WhenStateLost.IsCompleted);
        TestActor.Tell("nothing else");
        await ExpectMsgAsync("nothing else");
    }

    [Fact]
    public async Task An_end_right_behind_a_result_is_never_missed()
    {
        var answer = Engine.OnCall;
        Engine.OnCall = container =>
        {
            answer(container);
            container.Exit(1);
        };
        var lease = Sandbox.Lease(holder: TestActor);

        for (var i = 0; i < 50; i++)
        {
            await CallAsync(lease);
            await ExpectMsgAsync<LeaseStateLost>();
        }
    }

    [Fact]
    public async Task An_end_behind_much_output_between_calls_is_noticed()
    {
        // On a busy machine, virtual time can pass the usual idle timeout while the output is still being read.
        var lease = Sandbox.Lease(idleTimeout: TimeSpan.FromDays(1));
        var container = await CallAsync(lease);

        Enumerable.Repeat(new byte[50_000], 20).ToList().ForEach(data => container.Say("stdout", data));
        container.Exit(1);

        Assert.False((await RunUntilAsync(lease.WhenStateLost)).HasEnded);
    }

    [Fact]
    public async Task A_silent_engine_is_a_loss()
    {
        var lease = Sandbox.Lease();
        await CallAsync(lease);

        Engine.OnPatrol = () => throw new IOException("no answer");

        Assert.Contains("no answer", (await RunUntilAsync(lease.WhenStateLost)).Reason);
    }

    [Fact]
    public async Task A_restart_of_the_supervisor_is_a_loss_and_the_next_loss_is_reported_too()
    {
        var lease = Sandbox.Lease(holder: TestActor);
        await CallAsync(lease);

        ((ActorRefWithCell)Sandbox.Supervisor).Suspend();
        ((ActorRefWithCell)Sandbox.Supervisor).Restart(new InvalidOperationException());

        await ExpectMsgAsync<LeaseStateLost>(loss => loss.Reason.Contains("supervisor failed"));
        (await CallAsync(lease)).Exit(1);
        await ExpectMsgAsync<LeaseStateLost>(loss => loss.Reason.Contains("between calls"));
    }

    [Fact]
    public async Task A_drain_is_a_loss_and_a_stop_ends_the_lease()
    {
        var lease = Sandbox.Lease(holder: TestActor);
        await CallAsync(lease);

        await Sandbox.StopAsync();
        await ExpectMsgAsync<LeaseStateLost>(loss => loss.Reason.Contains("shutting down") && !loss.HasEnded);
        Sys.Stop(Sandbox.Supervisor);

        await ExpectMsgAsync<LeaseStateLost>(loss => loss.HasEnded);
        Assert.True((await lease.WhenStateLost).HasEnded);
    }

    [Fact]
    public async Task A_release_ends_the_wait_and_is_no_news_to_the_holder()
    {
        var lease = Sandbox.Lease(holder: TestActor);
        await CallAsync(lease);
        var lost = lease.WhenStateLost;
        await WatchAsync(lease.Supervisor);

        await lease.DisposeAsync();

        Assert.True((await lost.WaitAsync(Eventually.Patience)).HasEnded);
        await ExpectTerminatedAsync(lease.Supervisor);
    }

    private async Task<FakeContainer> CallAsync(Lease lease)
    {
        var id = (await lease.CallAsync(new Call("any")).WaitAsync(Eventually.Patience)).GetValue<string>();
        return Engine.All.Single(container => container.Id == id);
    }
}
