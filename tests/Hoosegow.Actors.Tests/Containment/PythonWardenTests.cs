using System.Text.Json.Nodes;

namespace Hoosegow.Actors.Tests;

/// <summary>
/// Python's own warden in process isolation, as a Dockerfile gets it that starts the runner itself. The runner's suite
/// covers its other levels, in development mode.
/// </summary>
[Trait("Suite", "Full")]
[Trait(Needs.Name, Needs.HostKernel)]
public sealed class PythonWardenTests
{
    [Fact]
    public async Task It_keeps_calls_apart_without_the_native_warden()
    {
        await using var box = await StartAsync();
        var first = await LookAsync(box);

        var firstProcess = await box.CallAsync("shell", "read name </proc/1/comm; echo $name");
        Assert.Equal("python3\n", firstProcess.StdoutText);
        Assert.Equal(1, (await box.CallAsync("next")).GetValue<int>());
        Assert.Equal(1, (await box.CallAsync("next")).GetValue<int>());
        Assert.Equal(1, (await box.CallAsync("stop_relay_after_result")).GetValue<int>());
        foreach (var wiped in (string[])["file", "shm_file", "mqueue", "process", "signals"])
        {
            (await box.CallAsync("plant", wiped)).Is(CallStatus.Returned);
            Assert.Equal(first, await LookAsync(box));
        }

        foreach (var detected in (string[])["keyless_shm", "rlimit"])
        {
            (await box.CallAsync("plant", detected)).Is(CallStatus.Returned);
            Assert.Equal(first.Seen, (await LookAsync(box)).Seen);
        }
    }

    /// <summary>Several at once, since a start's two processes only overlap on a busy machine.</summary>
    [Fact]
    public Task Its_own_start_is_not_taken_for_what_a_call_left() =>
        Task.WhenAll(
            Enumerable
                .Range(0, 6)
                .Select(async _ =>
                {
                    await using var box = await StartAsync();
                    var first = await LookAsync(box);
                    Assert.Equal(first, await LookAsync(box));
                })
        );

    private static Task<TestSandbox> StartAsync() => TestSandbox.StartAsync(Inmate.Python, options =>
        {
            (options.Isolation, options.Pool.MaxConcurrentCalls) = (Isolation.Process, 1);
            options.Container.CreateOptions["Entrypoint"] = new JsonArray(
                "python3",
                "-uB",
                "-m",
                "hoosegow",
                "/inmate"
            );
        });

    private static async Task<(string Container, string Seen)> LookAsync(TestSandbox box)
    {
        var events = await box.Sandbox.StreamAsync(new Call("look")).ToListAsync();
        return (((CallStarted)events[0]).ContainerId, ((CallResult)events[^1]).GetValue<string>());
    }
}
