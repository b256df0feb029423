namespace Hoosegow.Actors.Tests;

[Trait("Engine", "Docker")]
[Trait("Suite", "Full")]
public sealed class EngineFaultTests
{
    [Fact]
    public async Task The_sandbox_outlives_an_engine_that_starts_late_freezes_is_killed_and_restarts()
    {
        await using var engine = new PrivateEngine();
        await using var box = new TestSandbox(engine, options =>
        {
            (options.Inmate, options.Images.BaseImage) = (TestEngine.FolderOf(Inmate.Python), "host");
            (options.Pool.Warm, options.Limits.Timeout, options.Engine.Timeout) = (1, null, TimeSpan.FromSeconds(3));
        });

        Assert.False((await box.CallAsync("add", 1)).Is(CallStatus.Unavailable, "Install and start Docker").MayHaveRun);
        await RecoverAsync(engine.StartAsync);

        await InterruptAsync(() => engine.SignalAsync("STOP"), "frozen");
        (await box.CallAsync("add", 1)).Is(CallStatus.Unavailable, "frozen");
        await RecoverAsync(() => engine.SignalAsync("CONT"));

        await InterruptAsync(() => engine.StopAsync("KILL"), "Cannot reach");
        await RecoverAsync(engine.StartAsync);

        await InterruptAsync(() => engine.StopAsync(), "");
        await RecoverAsync(engine.StartAsync);

        await box.Sandbox.StopAsync();
        Assert.Empty(await box.ContainersAsync());

        async Task InterruptAsync(Func<Task> fault, string message)
        {
            var endless = await RunningCall.StartAsync(box.Sandbox, new Call("sleep", 600_000));
            var timed = await RunningCall.StartAsync(
                box.Sandbox,
                new Call("sleep", 600_000) { Timeout = TimeSpan.FromSeconds(3) }
            );

            // An engine that is killed half-way through a start leaves a shim process behind for good.
            await box.WaitForIdleAsync(1);
            await fault();

            Assert.True(
                (await endless.Result.WaitAsync(TimeSpan.FromSeconds(15)))
                    .Is(CallStatus.Unavailable, message)
                    .MayHaveRun
            );
            (await timed.Result).Is(CallStatus.Unavailable);
        }

        async Task RecoverAsync(Func<Task> mend)
        {
            await mend();

            // No call is made until the pool has filled by itself and the old containers are gone.
            await box.WaitForIdleAsync(1);
            await Eventually.True(async () => (await box.ContainersAsync()).Count == 1);
            Assert.Equal(11, (await box.CallAsync("add", 1)).GetValue<int>());
        }
    }
}
