using Docker.DotNet.Models;

namespace Hoosegow.Actors.Tests;

/// <summary>Where engines differ, the verdict and the walls must not.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Core)]
public sealed class EngineQuirkTests
{
    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task The_engine_adds_no_writable_space_of_its_own()
    {
        const string Script = "for f in /tmp /var/tmp /run /; do ! echo x >$f/x || echo $f; done";
        await using var box = await TestSandbox.StartAsync(Inmate.Shell);

        Assert.Equal("/tmp\n", (await box.CallAsync(new CommandCall("sh", "-c", Script))).StdoutText);
    }

    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task A_command_that_someone_else_stops_has_not_returned()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Shell);
        for (var round = 0; round < 5; round++)
        {
            var running = await RunningCall.StartAsync(box.Sandbox, new CommandCall("sh", "-c", "echo up; sleep 600"));

            await TestEngine.Shared.Client.Containers.StopContainerAsync(
                running.ContainerId,
                new ContainerStopParameters()
            );

            Assert.Equal(137, (await running.Result).Is(CallStatus.Crashed).ExitCode);
        }
    }

    [Fact]
    [Trait("Engine", "Docker")]
    public async Task A_command_that_is_killed_for_its_memory_always_says_so()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Shell, options => options.Limits.Memory = 64 << 20);
        for (var round = 0; round < 5; round++)
        {
            (await box.CallAsync(new CommandCall("sh", "-c", "x=x; while :; do x=$x$x; done"))).Is(
                CallStatus.OutOfMemory
            );
        }
    }
}
