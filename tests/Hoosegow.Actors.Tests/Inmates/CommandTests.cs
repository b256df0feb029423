using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Hosting;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Tests;

public sealed class FreshCommandTests(CommandBox.Fresh box) : CommandSuite(box), IClassFixture<CommandBox.Fresh>
{
    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task A_terminal_gives_one_raw_stream_and_sees_the_end_of_input()
    {
        var result = await Box.CallAsync(
            Box.Script("cat >/dev/null; [ -t 1 ] && echo out; echo err >&2") with
            {
                Tty = true,
                Input = "x"u8.ToArray(),
            }
        );

        Assert.EndsWith("out\r\nerr\r\n", result.Is(CallStatus.Returned).StdoutText);
        Assert.True(result.Stderr.IsEmpty);
    }

    [Fact]
    public async Task Where_no_warden_can_be_added_a_plain_command_still_has_its_streams_and_its_code()
    {
        var image = await CommandImages.BusyboxAsync();
        var options = CheckedOptions.Create(options =>
        {
            TestEngine.Shared.Adapt(options);
            (options.Image, options.Pool.Warm) = (image, 0);
        });
        await using var host = await TestHost.StartAsync(_ => { });
        var sandbox = Startup.Start(host.System, "plain", options, new WithoutWarden(new DockerEngine(options)));

        var result = await sandbox.CallAsync(Box.Script("cat; echo $$ >&2; exit 4") with { Input = new byte[1 << 20] });

        Assert.Equal((4, 1 << 20, "1\n"), (result.ExitCode, result.Stdout.Length, result.StderrText));
    }

    private sealed class WithoutWarden(IEngine engine) : IEngine
    {
        public Task<InmateImage> PrepareAsync(Progress progress) => engine.PrepareAsync(progress);

        public Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec) => engine.CreateAsync(image, spec);

        public Task PatrolAsync() => engine.PatrolAsync();

        public Task CloseAsync() => engine.CloseAsync();
    }
}

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Core)]
[Trait(Needs.Name, Needs.HostKernel)]
public sealed class ProcessCommandWithLibrariesTests(CommandBox.ProcessWithLibraries box)
    : CommandSuite(box),
        IClassFixture<CommandBox.ProcessWithLibraries>;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Core)]
[Trait(Needs.Name, Needs.HostKernel)]
public sealed class ProcessCommandTests(CommandBox.Process box) : CommandSuite(box), IClassFixture<CommandBox.Process>
{
    [Fact]
    [Trait(Needs.Name, Needs.Speed)]
    public async Task A_limit_or_a_failure_costs_a_process_and_not_the_container() =>
        Assert.Single((await MisbehaveAsync()).DistinctBy(run => run.Container));

    [Fact]
    public async Task A_command_cannot_change_a_bundle_for_the_next_and_another_cannot_find_it()
    {
        var secret = $"secret-{Guid.NewGuid():N}";
        var bundle = new FileBundle(Files("data", secret));
        var vandal = Box.Script("cat in/data; chmod 666 in/data; echo changed >in/data; rm in/data") with
        {
            Bundle = bundle,
        };
        var thief = Box.Script("ls /tmp/in; cat /proc/[0-9]*/fd/[3-9]* /proc/[0-9]*/fd/1?* | head -c 99999");

        var first = await Box.CallAsync(vandal);
        var between = await Box.CallAsync(thief with { Timeout = TimeSpan.FromSeconds(5) });
        var second = await Box.CallAsync(vandal);

        Assert.Equal((secret, "", secret), (first.StdoutText, between.StdoutText, second.StdoutText));
    }

    [Fact]
    public async Task Output_is_read_only_as_fast_as_it_is_taken_and_leaving_ends_the_command()
    {
        var input = new MemoryStream(new byte[64 << 20]);
        var cat = Box.Command("cat") with { InputStream = input };
        await using var events = Box.Sandbox.StreamAsync(cat).GetAsyncEnumerator();
        Assert.True(await events.MoveNextAsync());

        var taken = 0L;
        while (taken < 4 << 20 && await events.MoveNextAsync())
        {
            taken += Assert.IsType<Stdout>(events.Current).Data.Length;
            Assert.InRange(input.Position - taken, 0, 24 << 20);
        }

        await events.DisposeAsync();
        (await Box.CallAsync(Box.Command("true"))).Is(CallStatus.Returned);
    }
}

public sealed class LeasedCommandTests(CommandBox.Leased box) : CommandSuite(box), IClassFixture<CommandBox.Leased>
{
    [Fact]
    [Trait(Needs.Name, Needs.HostKernel)]
    [Trait(Needs.Name, Needs.Speed)]
    public async Task Files_outlast_every_failure_of_a_command_and_a_method_is_refused()
    {
        (await Box.CallAsync(Box.Script("echo kept >/tmp/state"))).Is(CallStatus.Returned);

        var runs = await MisbehaveAsync();
        (await Box.CallAsync(new Call("any"))).Is(CallStatus.Rejected, "takes only commands");

        Assert.DoesNotContain(runs, run => run.Result.StateLost);
        Assert.Equal("kept\n", (await Box.CallAsync(Box.Command("cat", "/tmp/state"))).StdoutText);
    }

    [Fact]
    public async Task Methods_and_commands_of_one_lease_share_files_and_the_methods_keep_their_state()
    {
        await using var inmate = await TestSandbox.StartAsync(Inmate.Aot);
        await using var lease = inmate.Sandbox.Lease();

        (await lease.CallAsync(Box.Script("echo 20 >/tmp/n"))).Is(CallStatus.Returned);
        var earlier = await lease.CallAsync(new Call("next"));
        await lease.CallAsync(new Call("shell", "cat /tmp/n /tmp/n >/tmp/m"));
        var failed = await lease.CallAsync(Box.Script("cat /tmp/m; exit 1"));
        var later = await lease.CallAsync(new Call("next"));

        Assert.Equal(("20\n20\n", earlier.GetValue<int>() + 1), (failed.StdoutText, later.GetValue<int>()));
        Assert.NotNull(later.Usage);
    }
}
