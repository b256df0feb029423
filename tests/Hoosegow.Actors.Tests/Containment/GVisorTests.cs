namespace Hoosegow.Actors.Tests;

/// <summary>gVisor is a kernel of its own, which shields the runner less than Linux does.</summary>
[Trait("Engine", "Docker")]
[Trait("Suite", "Full")]
public sealed class GVisorTests(GVisorTests.Setting setting) : IClassFixture<GVisorTests.Setting>
{
    private const string Secret = "for the first caller only";

    [Theory]
    [InlineData("Aot")]
    [InlineData("Python")]
    public async Task Process_isolation_is_refused_with_its_cause_before_a_secret_is_written(string inmate)
    {
        await using var box = await setting.StartAsync(inmate, Isolation.Process);

        var written = await box.CallAsync("write_secret", Secret);
        var read = await box.CallAsync("read_secret");

        Assert.All([written, read], result =>
        {
            result.Is(CallStatus.Unavailable, "lets a call open the runner's descriptors");
            Assert.Contains("Use isolation 'container'", result.Message);
            Assert.False(result.MayHaveRun);
        });
    }

    [Fact]
    public async Task A_command_runs_in_a_container_of_its_own_and_is_refused_process_isolation()
    {
        await using var box = await setting.StartAsync("Aot", Isolation.Container);
        var cat = new CommandCall("cat") { Input = "text"u8.ToArray() };

        var refused = await box.CallAsync(cat with { Isolation = Isolation.Process });

        Assert.False(refused.Is(CallStatus.Unavailable, "lets a call open the runner's descriptors").MayHaveRun);
        Assert.Equal("text", (await box.CallAsync(cat)).Is(CallStatus.Returned).StdoutText);
    }

    [Theory]
    [InlineData("Aot", Isolation.Container, "")]
    [InlineData("Aot", Isolation.Shared, Secret)]
    [InlineData("Python", Isolation.Container, "")]
    [InlineData("Python", Isolation.Shared, Secret)]
    public async Task A_secret_in_shared_memory_reaches_the_next_call_only_in_shared_isolation(
        string inmate,
        Isolation isolation,
        string expected
    )
    {
        await using var box = await setting.StartAsync(inmate, isolation);
        var pristine = (await box.CallAsync("look")).GetValue<string>();

        var written = (await box.CallAsync("write_secret", Secret)).Is(CallStatus.Returned);

        // Where gVisor does not tell the peak, there is none.
        Assert.NotEqual(0, written.Usage!.PeakMemory?.Bytes);
        Assert.Equal(expected, (await box.CallAsync("read_secret")).GetValue<string>());
        Assert.Equal(isolation == Isolation.Container, (await box.CallAsync("look")).GetValue<string>() == pristine);
    }

    [Theory]
    [InlineData("Aot")]
    [InlineData("Python")]
    public async Task A_call_that_stops_the_first_process_times_out_and_harms_no_later_call(string inmate)
    {
        await using var box = await setting.StartAsync(inmate, Isolation.Shared);

        var stopper = await box.CallAsync(new Call("misbehave", "stop_warden") { Timeout = TimeSpan.FromSeconds(1) });
        stopper.Is(CallStatus.TimedOut, "time limit of 1 s");

        // This stop would land after its own result, in the middle of the next call.
        (await box.CallAsync("shell", "(sleep 1; kill -STOP 1) &")).Is(CallStatus.Returned);
        (await box.CallAsync("sleep", 1500)).Is(CallStatus.Returned);
    }

    public sealed class Setting : IAsyncLifetime
    {
        private readonly Dictionary<string, string> _images = [];
        private readonly PrivateEngine _engine = new()
        {
            Configuration =
                """{"runtimes": {"runsc": {"path": "/usr/bin/runsc", "runtimeArgs": ["--network=none"]}}}""",
        };

        public Task InitializeAsync() => _engine.StartAsync();

        public async Task DisposeAsync() => await _engine.DisposeAsync();

        internal async Task<TestSandbox> StartAsync(string inmate, Isolation isolation)
        {
            if (!_images.TryGetValue(inmate, out var image))
            {
                image = await _engine.CopyImageAsync(Enum.Parse<Inmate>(inmate));
                _images[inmate] = image;
            }

            return new TestSandbox(_engine, options =>
            {
                options.Image = image;
                options.Isolation = isolation;
                options.Container.Runtime = "runsc";
                options.Pool.MaxConcurrentCalls = 1;
            });
        }
    }
}
