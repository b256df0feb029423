using System.Text;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Containment)]
public sealed class ProcessIsolationTests
{
    private static readonly string[] Wiped = ["file", "shm_file", "mqueue", "process", "signals"];
    private static readonly string[] Detected =
    [
        "locked_folder",
        "sysv_shm",
        "sysv_sem",
        "sysv_msg",
        "rlimit",
        "priority",
        "scheduler",
        "affinity",
    ];

    [Theory]
    [InlineData("CSharp")]
    [InlineData("Aot")]
    [InlineData("Python")]
    public async Task Whatever_one_call_plants_the_next_does_not_find(string inmate)
    {
        await using var box = await StartAsync(Enum.Parse<Inmate>(inmate));
        var (container, pristine) = await LookAsync(box);
        foreach (var what in Wiped.Concat(Detected))
        {
            (await box.CallAsync("plant", what)).Is(CallStatus.Returned);
            var (next, seen) = await LookAsync(box);

            Assert.Equal($"{what}: {pristine}", $"{what}: {seen}");
            Assert.True(next == container || !Wiped.Contains(what), $"Planting {what} cost a container.");
            container = next;
        }
    }

    [Theory]
    [InlineData("Aot")]
    [InlineData("Python")]
    public async Task Each_call_gets_a_new_process_that_cannot_open_the_runners(string inmate)
    {
        await using var box = await StartAsync(Enum.Parse<Inmate>(inmate));

        Assert.Equal(1, (await box.CallAsync("next")).GetValue<int>());
        Assert.Equal(1, (await box.CallAsync("next")).GetValue<int>());

        // $PPID is the worker. Every other process is the runner's.
        var result = await box.CallAsync(
            "shell",
            "for p in /proc/[0-9]*; do case $p in */$$|*/$PPID) ;; *) for f in mem fd/0 fd/1 fd/3; do echo $p; head -c 0 $p/$f; done; esac; done"
        );
        Assert.StartsWith("/proc/1\n", result.StdoutText);
        Assert.Equal(
            result.StdoutText.Count('\n'),
            result.StderrText.Split('\n').Count(line => line.EndsWith("Permission denied", StringComparison.Ordinal))
        );
    }

    [Theory]
    [InlineData(Isolation.Process, false)]
    [InlineData(Isolation.Shared, true)]
    public async Task A_forked_worker_holds_no_trace_of_an_earlier_call(Isolation isolation, bool isFound)
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Python, options =>
            (options.Isolation, options.Pool.MaxConcurrentCalls) = (isolation, 1)
        );
        var secret = Guid.NewGuid().ToString("N");
        (
            await box.CallAsync(
                new Call("tagged", secret + new string('x', 200))
                {
                    Files = new Dictionary<string, ReadOnlyMemory<byte>> { [secret] = default },
                }
            )
        ).Is(CallStatus.Returned);

        Assert.Equal(
            isFound,
            (
                await box.CallAsync(
                    "search_memory",
                    Encoding.ASCII.GetBytes(secret[16..24]),
                    Encoding.ASCII.GetBytes(secret[24..])
                )
            ).GetValue<bool>()
        );
    }

    [Fact]
    public async Task A_call_cannot_forge_the_next_calls_result()
    {
        await using var box = await StartAsync(Inmate.Python);
        var forged = Expect.Bytes(
            "92 A5'ready' 82 A8'protocol' 01 A8'supports' 91 A7'process' 92 A8'accepted' C0 92 A6'return' 63"
        );

        Assert.Equal(1, (await box.CallAsync("forge", forged)).GetValue<int>());
        Assert.Equal(3, (await box.CallAsync("add", 1, 2)).GetValue<int>());
    }

    [Theory]
    [InlineData("Aot")]
    [InlineData("Python")]
    public async Task Limits_and_crashes_keep_their_status(string inmate)
    {
        await using var box = await StartAsync(Enum.Parse<Inmate>(inmate));

        (await box.CallAsync("misbehave", "native_hog")).Is(CallStatus.OutOfMemory);
        Assert.Equal(3, (await box.CallAsync("quit", 3)).Is(CallStatus.Crashed).ExitCode);
        (await box.CallAsync(new Call("misbehave", "spin") { Timeout = TimeSpan.FromMilliseconds(300) })).Is(
            CallStatus.TimedOut
        );
        (await box.CallAsync("add", 1)).Is(CallStatus.Returned);
    }

    [Fact]
    public async Task A_runner_that_cannot_keep_the_promise_is_refused_and_never_given_a_weaker_level()
    {
        await using var asRoot = await TestSandbox.StartAsync(Inmate.Python, options =>
            (options.Isolation, options.Container.User) = (Isolation.Process, "0")
        );
        await using var classic = await TestSandbox.ScriptAsync("cat", options =>
            (options.Isolation, options.Pool.StartTimeout) = (Isolation.Process, TimeSpan.FromSeconds(2))
        );

        foreach (var result in await Task.WhenAll(asRoot.CallAsync("add", 1), classic.CallAsync("add", 1)))
        {
            Assert.False(result.Is(CallStatus.Unavailable, "Isolation 'process' needs").MayHaveRun);
        }
    }

    private static Task<TestSandbox> StartAsync(Inmate inmate) =>
        TestSandbox.StartAsync(inmate, options =>
            (options.Isolation, options.Pool.MaxConcurrentCalls) = (Isolation.Process, 1)
        );

    private static async Task<(string Container, string Seen)> LookAsync(TestSandbox box)
    {
        var events = await box.Sandbox.StreamAsync(new Call("look")).ToListAsync();
        return (((CallStarted)events[0]).ContainerId, ((CallResult)events[^1]).GetValue<string>());
    }
}
