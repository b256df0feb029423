using Akka.Actor;
using Docker.DotNet.Models;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Containment)]
public sealed class RecoveryTests
{
    private static readonly ContainerRemoveParameters Force = new() { Force = true };

    [Fact]
    public async Task A_call_moves_unnoticed_when_its_warm_container_is_removed_or_killed()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options => options.Pool.Warm = 1);
        for (var round = 0; round < 4; round++)
        {
            await Eventually.True(async () =>
                await box.Sandbox.GetStatusAsync() is { Idle: 1, Removing: 0, Starting: 0 }
            );
            var warm = Assert.Single(await box.ContainersAsync()).ID;
            var containers = TestEngine.Shared.Client.Containers;
            await (
                round % 2 == 0
                    ? containers.RemoveContainerAsync(warm, Force)
                    : containers.KillContainerAsync(warm, new ContainerKillParameters())
            );

            var events = await box.Sandbox.StreamAsync(new Call("add", 1)).ToListAsync();

            Assert.NotEqual(warm, Assert.Single(events.OfType<CallStarted>()).ContainerId);
            Assert.Equal(11, ((CallResult)events[^1]).GetValue<int>());
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait(Needs.Name, Needs.Speed)]
    public async Task A_call_whose_container_is_removed_runs_again_only_if_it_is_safe_to_repeat(bool isSafe)
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot);
        var running = await RunningCall.StartAsync(box.Sandbox, new Call("sleep", 1500) { SafeToRepeat = isSafe });
        await TestEngine.Shared.Client.Containers.RemoveContainerAsync(running.ContainerId, Force);

        Assert.True((await running.Result).Is(isSafe ? CallStatus.Returned : CallStatus.Unavailable).MayHaveRun);
        Assert.Equal(isSafe ? [1, 2] : [1], running.Events.OfType<CallStarted>().Select(started => started.Attempt));
    }

    [Fact]
    public async Task A_removed_image_is_built_again()
    {
        using var folder = new TempFolder();
        folder.Write("inmate", $"cat >/dev/null; printf '\\222\\246return\\243cba' # {folder.Path}");
        var shell = await TestEngine.Shared.ImageAsync(Inmate.Shell);
        folder.Write("Dockerfile", $"FROM {shell}\nCOPY inmate /\nENTRYPOINT [\"/bin/sh\", \"/inmate\"]\n");
        var image = await TestEngine.Shared.BuildAsync(folder.Path);
        await using (
            var box = new TestSandbox(TestEngine.Shared, options =>
                (options.Inmate, options.Images.BaseImage) = (folder.Path, "host")
            )
        )
        {
            (await box.CallAsync("name")).Is(CallStatus.Returned);
            await Eventually.True(async () => (await box.ContainersAsync()).Count == 0);
            await TestEngine.Shared.RemoveImageAsync(image);

            Assert.Equal("cba", (await box.CallAsync("name")).GetValue<string>());
        }

        await TestEngine.Shared.RemoveImageAsync(image);
    }

    [Theory]
    [InlineData("/session-*")]
    [InlineData("/container-*")]
    [InlineData("")]
    public async Task When_an_actor_throws_every_requester_gets_one_result_and_nothing_leaks(string child)
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options => options.Pool.MaxConcurrentCalls = 1);
        var running = await RunningCall.StartAsync(box.Sandbox, new Call("sleep", 60_000));
        var queued = box.CallAsync("add", 1);
        await Eventually.True(async () => (await box.Sandbox.GetStatusAsync()).Queued == 1);

        using var tracing = new System.Diagnostics.ActivityListener
        {
            ShouldListenTo = _ => true,
            Sample = (ref _) => System.Diagnostics.ActivitySamplingResult.AllData,
        };
        System.Diagnostics.ActivitySource.AddActivityListener(tracing);

        // Kill makes an actor throw. The supervisor would be stopped for that, so it gets a message that it chokes on.
        box.System.ActorSelection(box.Sandbox.Supervisor.Path + child)
            .Tell(child == "" ? new Broken() : Kill.Instance, ActorRefs.Nobody);

        Assert.True((await running.Result).Is(CallStatus.Unavailable).MayHaveRun);
        (await queued).Is(child == "/container-*" ? CallStatus.Returned : CallStatus.Unavailable);
        (await box.CallAsync("add", 1)).Is(CallStatus.Returned);
        await Eventually.True(async () => (await box.ContainersAsync()).Count == 0);
    }

    /// <summary>Its name is read when it is admitted and traced.</summary>
    private sealed record Broken : SandboxCall
    {
        internal override string Name => throw new InvalidOperationException("Thrown on purpose.");
    }
}
