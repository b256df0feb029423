using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Containment)]
[Trait(Needs.Name, Needs.HostKernel)]
public sealed class ProcessIsolationTests
{
    private static readonly string[] Wiped = ["file", "shm_file", "mqueue", "process", "signals"];
    private static readonly string[] Detected =
    [
        "locked_folder",
        "sysv_shm",
        "sysv_sem",
        "sysv_msg",
        "keyless_shm",
        "keyless_sem",
        "keyless_msg",
        "session_priority",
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
        await PlantEverythingAsync(box, (verb, words) => new Call(verb, [.. words]));
    }

    [Fact]
    public async Task Whatever_one_command_plants_the_next_does_not_find()
    {
        await using var box = await StartAsync(Inmate.Aot);
        await PlantEverythingAsync(box, (verb, words) =>
            new CommandCall(["/app/hoosegow-inmate", verb, .. words]) { Isolation = Isolation.Process }
        );
    }

    [Theory]
    [InlineData("Aot")]
    [InlineData("Python")]
    [Trait(Matrix.Name, Matrix.Essential)]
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
    [Trait(Matrix.Name, Matrix.Essential)]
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

    [Fact]
    public async Task A_call_that_stops_the_relay_just_after_its_result_does_not_hold_up_the_next()
    {
        await using var box = await StartAsync(Inmate.Python);
        var (container, pristine) = await LookAsync(box);
        for (var round = 0; round < 10; round++)
        {
            Assert.Equal(1, (await box.CallAsync("stop_relay_after_result")).GetValue<int>());
            Assert.Equal((container, pristine), await LookAsync(box));
        }
    }

    [Theory]
    [InlineData("Aot")]
    [InlineData("Python")]
    [Trait(Needs.Name, Needs.ThisMachine)]
    public async Task What_the_engine_put_in_scratch_space_costs_no_container_and_hides_nothing(string inmate)
    {
        using var folder = new TempFolder();
        var mount = new MountOptions { Source = folder.Write("kept", "given\n"), Target = "/tmp/given/kept" };
        await using var box = await StartAsync(Enum.Parse<Inmate>(inmate), options =>
            options.Container.Mounts.Add(mount)
        );
        var first = await LookAsync(box);

        await ShellAsync(box, "echo secret >given/kept; echo secret >given/new; mv given moved; echo secret >beside");

        Assert.Equal(first, await LookAsync(box));
        Assert.Equal("given/kept given\n", await ShellAsync(box, "read line <given/kept; echo given/* $line"));
    }

    [Theory]
    [InlineData("Aot")]
    [InlineData("Python")]
    // Podman has no uid= for a tmpfs.
    [Trait("Engine", "Docker")]
    public async Task A_folder_whose_mode_a_call_can_change_is_never_seen_by_the_next(string inmate)
    {
        await using var box = await StartAsync(Enum.Parse<Inmate>(inmate), options =>
            options.Container.CreateOptions["HostConfig"] = JsonNode.Parse(
                """{"Tmpfs": {"/own": "uid=65534,mode=700"}}"""
            )
        );

        Assert.NotEqual((await LookAsync(box)).Container, (await LookAsync(box)).Container);
    }

    [Theory]
    [InlineData("Aot")]
    [InlineData("Python")]
    [Trait(Needs.Name, Needs.ThisMachine)]
    public async Task A_writable_place_that_is_not_in_memory_is_refused_by_name(string inmate)
    {
        using var folder = new TempFolder();
        await TestProcess.RunAsync(["chmod", "777", folder.Path]);
        await using var box = await StartAsync(Enum.Parse<Inmate>(inmate), options =>
            options.Container.CreateOptions["HostConfig"] = new JsonObject
            {
                ["Binds"] = new JsonArray($"{folder.Path}:/disk"),
            }
        );

        Assert.False(
            (await box.CallAsync("add", 1)).Is(CallStatus.Unavailable, "/disk, which is not in memory").MayHaveRun
        );
    }

    [Theory]
    [InlineData("Aot", "shmctl", "shmget")]
    [InlineData("Aot", "ioprio_get", "ioprio_set")]
    [InlineData("Python", "shmctl", "shmget")]
    [InlineData("Python", "ioprio_get", "ioprio_set")]
    public async Task A_check_that_cannot_look_refuses_the_level_unless_no_call_can_use_the_facility(
        string inmate,
        string reader,
        string changer
    )
    {
        using var folder = new TempFolder();
        await using var blind = await ForbidAsync(reader);
        await using var closed = await ForbidAsync(reader, changer);

        var refused = await blind.CallAsync("add", 1);
        Assert.False(refused.Is(CallStatus.Unavailable, "cannot check what a call leaves behind").MayHaveRun);
        Assert.Contains(reader, refused.Message);
        Assert.Equal(await LookAsync(closed), await LookAsync(closed));

        Task<TestSandbox> ForbidAsync(params string[] calls)
        {
            var profile = JsonSerializer.Serialize(
                new
                {
                    defaultAction = "SCMP_ACT_ALLOW",
                    syscalls = new[] { new { names = calls, action = "SCMP_ACT_ERRNO" } },
                }
            );
            var path = folder.Write($"{calls.Length}.json", profile);
            return StartAsync(Enum.Parse<Inmate>(inmate), options => options.Container.SeccompProfile = path);
        }
    }

    private static Task<TestSandbox> StartAsync(Inmate inmate, Action<HoosegowOptions>? configure = null) =>
        TestSandbox.StartAsync(inmate, options =>
        {
            options.Isolation = Isolation.Process;
            options.Pool.MaxConcurrentCalls = 1;
            configure?.Invoke(options);
        });

    private static async Task<string> ShellAsync(TestSandbox box, string script) =>
        (await box.CallAsync("shell", script)).Is(CallStatus.Returned).StdoutText;

    private static async Task PlantEverythingAsync(TestSandbox box, Func<string, string[], SandboxCall> callOf)
    {
        var (container, pristine) = await LookAsync(box, callOf("look", []));
        Assert.NotEmpty(pristine);
        foreach (var what in Wiped.Concat(Detected))
        {
            (await box.CallAsync(callOf("plant", [what]))).Is(CallStatus.Returned);
            var (next, seen) = await LookAsync(box, callOf("look", []));

            Assert.Equal($"{what}: {pristine}", $"{what}: {seen}");
            Assert.True(next == container || !Wiped.Contains(what), $"Planting {what} cost a container.");
            container = next;
        }
    }

    private static async Task<(string Container, string Seen)> LookAsync(TestSandbox box, SandboxCall? look = null)
    {
        var events = await box.Sandbox.StreamAsync(look ?? new Call("look")).ToListAsync();
        var result = ((CallResult)events[^1]).Is(CallStatus.Returned);
        var printed = string.Concat(events.OfType<Stdout>().Select(output => output.Text));
        var seen = look is CommandCall ? printed : result.GetValue<string>();
        return (((CallStarted)events[0]).ContainerId, seen);
    }
}
