using System.Text.Json.Nodes;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Launch;
using ContainerSpec = Hoosegow.Actors.Engines.ContainerSpec;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Core)]
public sealed class ContainerSettingsTests
{
    [Fact]
    [Trait(Matrix.Name, Matrix.Essential)]
    public async Task A_live_container_has_every_default_in_force()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot);
        var running = await RunningCall.StartAsync(box.Sandbox, new Call("sleep", 60_000));

        var container = await TestEngine.Shared.Client.Containers.InspectContainerAsync(running.ContainerId);

        var host = container.HostConfig;
        Assert.Equal(
            ("none", true, false, "65534:65534", "none"),
            (host.NetworkMode, host.ReadonlyRootfs, host.Privileged, container.Config.User, host.LogConfig.Type)
        );
        Assert.Equal(
            (256L << 20, 256L << 20, 1_000_000_000L, 128L),
            (host.Memory, host.MemorySwap, host.NanoCPUs, host.PidsLimit)
        );
        Assert.Contains("no-new-privileges", host.SecurityOpt);
        Assert.Contains($"size={64 << 20}", host.Tmpfs["/tmp"]);
        Assert.All(container.Mounts, mount => Assert.Equal(("/etc/hosts", false), (mount.Destination, mount.RW)));
        Assert.Empty(host.CapAdd ?? []);
        Assert.Matches("CapBnd:\\s+0{16}\\s", (await box.CallAsync("shell", "cat /proc/self/status")).StdoutText);
        Assert.Empty(
            container
                .Config.Env.Select(variable => variable.Split('=')[0])
                .Except(ThreadPools.VariablesFor(cpus: 1, chosen: new HashSet<string>()).Keys)
                .Except([
                    "HOME",
                    "USER",
                    "LANG",
                    "PATH",
                    "DOTNET_EnableDiagnostics",
                    "HOOSEGOW_ISOLATION",
                    "HOSTNAME",
                    "TERM",
                    "container",
                ])
        );
    }

    [Fact]
    [Trait(Needs.Name, Needs.ThisMachine)]
    public async Task Mounts_environment_user_runtime_and_seccomp_reach_the_container()
    {
        using var folder = new TempFolder();
        var (fixedFile, open) = (
            folder.Write("fixed/hello", "hello"),
            Path.GetDirectoryName(folder.Write("open/x", ""))!
        );
        await TestProcess.RunAsync(["chmod", "-R", "a+rwX", folder.Path]);
        await using var box = await TestSandbox.StartAsync(Inmate.Python, options =>
        {
            options.Container.Mounts.Add(
                new MountOptions { Source = Path.GetDirectoryName(fixedFile)!, Target = "/fixed" }
            );
            options.Container.Mounts.Add(
                new MountOptions
                {
                    Source = open,
                    Target = "/open",
                    Writable = true,
                }
            );
            options.Container.Environment["GREETING"] = "a=b $c";
            (options.Container.User, options.Container.Runtime) = ("1234:1234", "runc");
            options.Container.SeccompProfile = folder.Write(
                "seccomp.json",
                """{"defaultAction":"SCMP_ACT_ALLOW","syscalls":[{"names":["symlink","symlinkat"],"action":"SCMP_ACT_ERRNO"}]}"""
            );
        });

        var result = await box.CallAsync(
            "shell",
            "cat /fixed/hello; echo \" $GREETING\"; echo x >/fixed/x; echo y >/open/y; python3 -c 'import os; print(os.getuid()); os.symlink(\"a\", \"b\")'"
        );

        Assert.Equal("hello a=b $c\n1234\n", result.StdoutText);
        Assert.Matches("(?s)Read-only.*PermissionError", result.StderrText);
        Assert.Equal("y\n", await File.ReadAllTextAsync(Path.Combine(open, "y")));
    }

    [Fact]
    public async Task An_unknown_runtime_is_named_with_those_that_exist()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Shell, options =>
            options.Container.Runtime = "absent"
        );

        (await box.CallAsync("any")).Is(CallStatus.Unavailable, "no runtime 'absent'. It has:");
    }

    [Fact]
    [Trait(Needs.Name, Needs.ThisMachine)]
    [Trait(Needs.Name, Needs.HostKernel)]
    public async Task The_network_is_there_when_asked_for()
    {
        using var listener = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, 0);
        listener.Start();
        await using var box = await TestSandbox.StartAsync(Inmate.Python, options =>
            options.Container.Network = "host"
        );

        (await box.CallAsync("connect", ((System.Net.IPEndPoint)listener.LocalEndpoint).Port)).Is(CallStatus.Returned);
        Assert.True(listener.Pending());
    }

    [Fact]
    public void Raw_create_options_leave_the_defaults_that_they_do_not_mention()
    {
        var options = CheckedOptions.Create(o =>
        {
            o.Image = "x";
            o.Container.CreateOptions["hostname"] = "cell";
            o.Container.CreateOptions["HostConfig"] = JsonNode.Parse(
                """{"CpusetCpus":"0","Tmpfs":{"/run":""},"SecurityOpt":["apparmor=x"],"Ulimits":[{"Name":"nofile","Soft":"64","Hard":64}]}"""
            );
        });

        var request = ContainerSettings.For(
            options,
            new InmateImage("x", "x", true, []),
            new ContainerSpec(Isolation.Container, 64 << 20),
            FakeFacts.Docker()
        );

        var host = request.HostConfig;
        Assert.Equal(
            ("cell", "0", true, 64L << 20, "none"),
            (request.Hostname, host.CpusetCpus, host.ReadonlyRootfs, host.Memory, host.NetworkMode)
        );
        Assert.Equal(["no-new-privileges", "apparmor=x"], host.SecurityOpt);
        Assert.Equal(["/tmp", "/run"], host.Tmpfs.Keys);
        Assert.Equal(["core=0", "nofile=64"], host.Ulimits.Select(limit => $"{limit.Name}={limit.Soft}").Order());
    }

    [Fact]
    public async Task A_volume_that_the_image_declares_becomes_bounded_scratch_space()
    {
        using var folder = new TempFolder();
        folder.Write("Dockerfile", $"FROM {await TestEngine.Shared.ImageAsync(Inmate.Shell)}\nVOLUME /data\n");
        var image = await TestEngine.Shared.BuildAsync(folder.Path);
        await using (
            var box = new TestSandbox(TestEngine.Shared, options =>
                (options.Image, options.Limits.Scratch) = (image, 1 << 20)
            )
        )
        {
            (await box.CallAsync(new CommandCall("sh", "-c", "head -c 2000000 /dev/zero >/data/x"))).Is(
                CallStatus.Crashed,
                "No space left"
            );
        }

        await TestEngine.Shared.RemoveImageAsync(image);
    }

    [Fact]
    public async Task The_event_stream_tells_of_each_containers_life()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Shell);
        var inbox = new Mailbox(box.System);
        box.System.EventStream.Subscribe(inbox.Actor, typeof(SandboxEvent));

        var id = (
            await box.Sandbox.StreamAsync(new CommandCall("true")).OfType<CallStarted>().SingleAsync()
        ).ContainerId;

        Assert.Equal(
            [
                new ContainerCreated("hoosegow", id),
                new ContainerStarted("hoosegow", id),
                new ContainerStopped("hoosegow", id),
            ],
            (object[])[await inbox.NextAsync(), await inbox.NextAsync(), await inbox.NextAsync()]
        );
        Assert.Empty(await box.ContainersAsync());
    }
}
