using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Launch;
using static Hoosegow.Actors.Tests.EngineFront;

namespace Hoosegow.Actors.Tests;

/// <summary>A real engine, behind a front that makes it drop a part of each request or misreport what it can do.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class EngineTrustTests : IDisposable
{
    private readonly EngineFront _front = OnLoopback();

    public void Dispose() => _front.Dispose();

    [Theory]
    [InlineData("User", "user")]
    [InlineData("Memory", "memory, swap")]
    [InlineData("MemorySwap", "swap")]
    [InlineData("NanoCpus", "CPU")]
    [InlineData("PidsLimit", "pids")]
    [InlineData("Tmpfs", "scratch")]
    [InlineData("NetworkMode", "network")]
    [InlineData("ReadonlyRootfs", "read-only root")]
    [InlineData("CapDrop", "capabilities")]
    [InlineData("SecurityOpt", "no-new-privileges")]
    public async Task A_protection_that_the_engine_drops_refuses_the_sandbox_by_name(string field, string names)
    {
        _front.RequestEdits = [Edit.Hide(field)];
        await using var box = await StartAsync();

        var result = await box.CallAsync(new CommandCall("true"));

        Assert.False(
            result.Is(CallStatus.Unavailable, $"dropped these protections from a container: {names}.").MayHaveRun
        );
        Assert.DoesNotContain(_front.Requests, request => request.Contains("/start", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_runtime_that_the_engine_ignores_refuses_the_sandbox_even_where_limits_are_waived()
    {
        var facts = await new DockerEngine(CheckedOptions.Create(options => options.Image = "none")).DescribeAsync();
        var other = facts.Runtimes.First(runtime => runtime != Path.GetFileName(facts.DefaultRuntime));
        _front.RequestEdits = [Edit.Hide("Runtime")];
        await using var box = await StartAsync(options =>
        {
            options.Container.Runtime = other;
            options.Engine.AcceptUnenforcedLimits = true;
        });

        var result = await box.CallAsync(new CommandCall("true"));

        Assert.False(result.Is(CallStatus.Unavailable, "container: runtime.").MayHaveRun);
        Assert.Contains($"and not in '{other}'", result.Message);
    }

    [Fact]
    public async Task A_seccomp_profile_that_the_engine_drops_refuses_the_sandbox()
    {
        using var folder = new TempFolder();
        _front.RequestEdits = [Edit.Hide("SecurityOpt")];
        await using var box = await StartAsync(options =>
            options.Container.SeccompProfile = folder.Write("seccomp.json", """{"defaultAction":"SCMP_ACT_ALLOW"}""")
        );

        (await box.CallAsync(new CommandCall("true"))).Is(CallStatus.Unavailable, "no-new-privileges, seccomp.");
    }

    [Fact]
    public async Task Only_the_first_container_is_compared_with_its_request()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Python, options => options.Engine.Host = _front.Host);

        var first = await ContainerOfCallAsync();
        var second = await ContainerOfCallAsync();

        Assert.Contains(_front.Requests, request => request.Contains($"{first}/json", StringComparison.Ordinal));
        Assert.DoesNotContain(_front.Requests, request => request.Contains($"{second}/json", StringComparison.Ordinal));

        async Task<string> ContainerOfCallAsync() =>
            (await box.Sandbox.StreamAsync(new Call("add", 1)).OfType<CallStarted>().SingleAsync()).ContainerId;
    }

    [Theory]
    [InlineData("MemoryLimit", "Memory", "memory")]
    [InlineData("SwapLimit", "MemorySwap", "swap")]
    [InlineData("CpuCfsQuota", "NanoCpus", "CPU")]
    public async Task An_engine_that_cannot_enforce_a_limit_is_refused_unless_that_is_accepted(
        string claim,
        string field,
        string limit
    )
    {
        _front.AnswerEdits = [Edit.Hide(claim)];
        _front.RequestEdits = [Edit.Hide(field)];
        await using var strict = await StartAsync();
        await using var lenient = await StartAsync(options => options.Engine.AcceptUnenforcedLimits = true);

        var refused = await strict.CallAsync(new CommandCall("true"));

        Assert.False(refused.Is(CallStatus.Unavailable, $"cannot enforce these limits: {limit}").MayHaveRun);
        (await lenient.CallAsync(new CommandCall("true"))).Is(CallStatus.Returned);
    }

    [Fact]
    public async Task An_engine_that_disclaims_limits_which_a_probe_finds_in_force_is_used()
    {
        string[] claims = ["MemoryLimit", "SwapLimit", "CpuCfsQuota", "PidsLimit\":true", "SecurityOptions"];
        _front.AnswerEdits = [.. claims.Select(Edit.Hide)];
        await using var box = await StartAsync();

        (await box.CallAsync(new CommandCall("true"))).Is(CallStatus.Returned);
        Assert.Equal(2, _front.Requests.Count(request => request.Contains("/start", StringComparison.Ordinal)));
    }

    private Task<TestSandbox> StartAsync(Action<HoosegowOptions>? configure = null) =>
        TestSandbox.StartAsync(Inmate.Shell, options =>
        {
            options.Engine.Host = _front.Host;
            configure?.Invoke(options);
        });
}

public sealed class EngineEvidenceTests
{
    private const string Version1 = "memory/memory.limit_in_bytes 268435456\ncpu/cpu.cfs_period_us 100000\n";

    private static readonly HoosegowOptions Defaults = CheckedOptions.Create(options => options.Image = "x");

    [Theory]
    [InlineData("", "")]
    [InlineData("memory.max 268435456\nmemory.swap.max 0\ncpu.max 100000 100000\npids.max 128", "memory swap CPU pids")]
    [InlineData("memory.max 268435456\nmemory.swap.max max\ncpu.max max 100000\npids.max max", "memory")]
    [InlineData("memory.max max\nmemory.swap.max 0\ncpu.max 200000 100000\npids.max 2048\nseccomp 0", "")]
    [InlineData(Version1 + "memory/memory.memsw.limit_in_bytes 268435456\ncpu/cpu.cfs_quota_us -1", "memory swap")]
    [InlineData(Version1 + "cpu/cpu.cfs_quota_us 100000\npids/pids.max 128\nseccomp 2", "memory CPU pids seccomp")]
    public void A_probe_proves_only_the_limits_that_it_sees(string output, string proved) =>
        Assert.Equal(proved, string.Join(' ', LimitProbe.Judge(output, Defaults.Limits)));

    [Theory]
    [InlineData("running", false)]
    [InlineData("stopping", false)]
    [InlineData("exited", true)]
    public void An_exit_code_counts_only_once_the_status_says_so(string status, bool counts) =>
        Assert.Equal(counts, ExitWatch.HasEnded(new() { Status = status, Running = false }));

    [Theory]
    [InlineData("builtin", "no-new-privileges")]
    [InlineData("unconfined", "no-new-privileges seccomp=builtin")]
    public void An_engine_that_filters_system_calls_only_when_asked_is_asked(string profile, string asked)
    {
        var facts = FakeFacts.Docker(seccompProfile: profile);
        var image = new InmateImage("x", "x", PromisesReady: true, []);

        var request = ContainerSettings.For(Defaults, image, new ContainerSpec(Isolation.Container, 64 << 20), facts);

        Assert.Equal(asked, string.Join(' ', request.HostConfig.SecurityOpt));
        Assert.DoesNotContain(Protection.Seccomp, facts.Disclaimed);
    }
}
