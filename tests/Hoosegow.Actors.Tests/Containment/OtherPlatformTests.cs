using System.Formats.Tar;
using System.Runtime.InteropServices;
using Docker.DotNet.Models;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Tests;

/// <summary>The paths that a macOS or Windows host takes, run on Linux.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class OtherPlatformTests : IAsyncLifetime
{
    private static readonly TestEngine Engine = TestEngine.Shared;

    private readonly TempFolder _folder = new();
    private readonly string _label = $"hoosegow.test.{Guid.NewGuid():N}";

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await Engine.RemoveContainersAsync($"test={_label}");
        _folder.Dispose();
    }

    [Fact]
    public async Task Without_proc_a_short_run_clears_what_a_killed_host_left()
    {
        await using var killed = await StartWithoutProcAsync("killed", "echo up; sleep 600");
        await killed.KillAsync();
        var left = Assert.Single(await ContainersOfAsync("killed"));
        Assert.DoesNotContain("pid:", left.Labels[Owner.ProcessLabel]);

        await using var next = await StartWithoutProcAsync("next", "echo up");

        Assert.Equal(0, (await next.FinishAsync()).ExitCode);
        Assert.Empty(await ContainersOfAsync("killed"));
    }

    [Fact]
    [Trait("Engine", "Docker")]
    public async Task Without_proc_a_paused_host_keeps_its_containers()
    {
        // An engine of its own, since any other host on a shared one could only go by the heartbeat.
        await using var engine = new PrivateEngine();
        await engine.StartAsync();
        await using var paused = await StartWithoutProcAsync("paused", "echo up; cat", engine);
        await using var silent = await StartWithoutProcAsync("silent", "echo up; cat", engine, user: "other");
        await using var reaper = await StartWithoutProcAsync("reaper", "echo up; cat", engine);

        await paused.SignalAsync("STOP");
        await silent.SignalAsync("STOP");

        // A host that cannot be looked up shows how long it takes for silence to count.
        await Eventually.True(async () => (await ContainersOfAsync("silent", engine)).Count == 0);
        await paused.SignalAsync("CONT");
        var finished = await paused.FinishAsync("still here"u8.ToArray());
        Assert.Equal((0, "up\nstill here"), (finished.ExitCode, finished.Stdout));
    }

    [Fact]
    public async Task A_host_that_is_paused_while_it_waits_for_the_engine_does_not_take_it_for_frozen()
    {
        using var front = EngineFront.OnLoopback();
        var image = await Engine.ImageAsync(Inmate.Shell);
        string[] flags = ["--set", $"engine.host={front.Host}", "--set", "engine.timeout=3s"];
        var answers = new TaskCompletionSource();
        front.AnswersWaitFor = answers.Task;
        await using var host = TestProcess.StartCli(["run", "--image", image, .. flags, "--", "echo", "up"]);
        await Eventually.True(() => !front.Requests.IsEmpty);

        // The pause is longer than the timeout, and the host is awake before its answer comes.
        await host.SignalAsync("STOP");
        await Task.Delay(TimeSpan.FromSeconds(4));
        await host.SignalAsync("CONT");
        await Task.Delay(TimeSpan.FromMilliseconds(200));
        answers.SetResult();

        Assert.Equal("up\n", (await host.FinishAsync()).Stdout);
    }

    [Fact]
    public async Task An_inmate_is_published_for_the_engines_architecture_and_not_the_hosts()
    {
        const byte Arm64 = 183,
            X64 = 62;
        var isArm = HostPlatform.Current.Architecture == "arm64";
        using var front = EngineFront.OnLoopback();
        front.AnswerEdits =
        [
            isArm ? new("\"Arch\":\"arm64", "\"Arch\":\"amd64") : new("\"Arch\":\"amd64", "\"Arch\":\"arm64"),
        ];
        _folder.Write("Program.cs", "return 0;");
        _folder.Write(
            "App.csproj",
            """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup>
            </Project>
            """
        );
        var shell = await Engine.ImageAsync(Inmate.Shell);

        var image = await Engine.BuildAsync(_folder.Path, configure: options =>
        {
            options.Engine.Host = front.Host;
            options.Engine.AcceptUnenforcedLimits = true;
            options.Images.BaseImage = shell;
        });

        // The machine that a program is for stands at offset 18 of its file.
        Assert.Equal(isArm ? X64 : Arm64, (await ReadAsync(image, "/app/hoosegow-inmate"))[18]);
        await Engine.RemoveContainersAsync($"test={_label}");
        await Engine.RemoveImageAsync(image);
    }

    [Theory]
    [InlineData("OSX")]
    [InlineData("WINDOWS")]
    public async Task Another_system_never_assembles_a_base_from_its_own_programs(string system)
    {
        _folder.Write("inmate.py", $"# {_label}");
        var options = CheckedOptions.Create(options =>
        {
            options.Inmate = _folder.Path;
            options.Images.BaseImage = ImageProvider.HostBase;
            options.Engine.AcceptUnenforcedLimits = true;
        });
        var engine = new DockerEngine(options, platform: On(system));

        var error = await Assert.ThrowsAsync<EngineException>(() => engine.PrepareAsync((_, _) => { }));

        Assert.Contains("can be assembled only on Linux", error.Message);
    }

    [Fact]
    public void Windows_has_its_own_address_and_no_file_modes()
    {
        _folder.Write("tool.sh", "");
        using var archive = new MemoryStream();

        new FileSet(On("WINDOWS")).AddFolder("", _folder.Path, (_, _) => true).WriteTar(archive);

        archive.Position = 0;
        Assert.True(new TarReader(archive).GetNextEntry()!.Mode.HasFlag(UnixFileMode.OtherExecute));
        var endpoint = DockerEndpoint.Find(new EngineOptions(), _ => null, On("WINDOWS"));
        Assert.Equal("npipe://./pipe/docker_engine", endpoint.ToString());
    }

    private static HostPlatform On(string system) => HostPlatform.Current with { System = OSPlatform.Create(system) };

    /// <summary>A command-line host that cannot read the boot id, and so takes /proc for absent.</summary>
    private async Task<TestProcess> StartWithoutProcAsync(
        string name,
        string script,
        TestEngine? engine = null,
        string user = "same"
    )
    {
        engine ??= Engine;
        string[] apart = ["unshare", "--user", "--map-root-user", "--mount"];
        string[] hiding = ["sh", "-c", "mount -t tmpfs none /proc/sys/kernel/random && exec \"$@\"", "sh"];
        string[] run = ["dotnet", Repository.Cli, "run", "--image", await engine.ImageAsync(Inmate.Shell)];
        string[] flags =
        [
            "--timeout=5m",
            $"--set=engine.host={engine.Endpoint}",
            $"--set=container.create-options.Labels.host={_label}.{name}",
            $"--set=container.create-options.Labels.test={_label}",
        ];
        var host = new TestProcess(
            [.. apart, .. hiding, .. run, .. flags, "--", "sh", "-c", script],
            new() { ["XDG_DATA_HOME"] = _folder.At(user) }
        );
        await Eventually.True(() => host.Stdout.Length > 0 || host.HasExited);
        Assert.True(host.Stdout == "up\n", host.ToString());
        return host;
    }

    private Task<List<ContainerListResponse>> ContainersOfAsync(string name, TestEngine? engine = null) =>
        (engine ?? Engine).ContainersAsync($"host={_label}.{name}");

    private async Task<byte[]> ReadAsync(string image, string path)
    {
        var containers = Engine.Client.Containers;
        var labels = new Dictionary<string, string> { ["test"] = _label };
        var created = await containers.CreateContainerAsync(new() { Image = image, Labels = labels });
        var archive = await containers.GetArchiveFromContainerAsync(created.ID, new() { Path = path }, statOnly: false);
        using var whole = new MemoryStream();
        await using (archive.Stream)
        {
            await archive.Stream.CopyToAsync(whole);
        }

        whole.Position = 0;
        using var content = new MemoryStream();
        await new TarReader(whole).GetNextEntry()!.DataStream!.CopyToAsync(content);
        return content.ToArray();
    }
}
