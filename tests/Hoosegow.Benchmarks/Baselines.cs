using System.Diagnostics;
using System.Text;
using Docker.DotNet;
using Docker.DotNet.Models;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Benchmarks;

/// <summary>The engine without our actors, on the same image and with the same limits.</summary>
internal static class Baselines
{
    private static readonly IContainerOperations Containers = TestEngine.Shared.Client.Containers;
    private static readonly HoosegowOptions Defaults = new();

    /// <summary>One call through the docker command, as a script would make it.</summary>
    public static async Task DockerRunAsync(string image)
    {
        var limits = Defaults.Limits;
        var run = await new TestProcess([
            "docker",
            "run",
            "--rm",
            "-i",
            "--network=none",
            "--read-only",
            "--cap-drop=ALL",
            "--security-opt=no-new-privileges",
            "--log-driver=none",
            $"--user={Defaults.Container.User}",
            $"--memory={limits.Memory.Bytes}",
            $"--memory-swap={limits.Memory.Bytes}",
            $"--cpus={limits.Cpus}",
            $"--pids-limit={limits.Pids}",
            $"--tmpfs=/tmp:size={limits.Scratch.Bytes}",
            "--env=DOTNET_EnableDiagnostics=0",
            image,
        ]).FinishAsync(Expect.Bytes("92 A7'reverse' 91 A6'foobar'"));
        _ = run.Stdout.EndsWith("raboof", StringComparison.Ordinal)
            ? run
            : throw new InvalidOperationException($"docker run failed: {run}");
    }

    /// <summary>Starts a second of a .NET program that does nothing, built as an inmate is, in running containers.</summary>
    public static async Task<double> EmptyDotNetRateAsync(int containers, int startsInEach)
    {
        // For each line it starts the program that often, and then prints a line.
        const string Starter =
            "while read n; do while [ $((n -= 1)) -ge 0 ]; do /app/hoosegow-inmate || exit; done; echo; done";
        var image = await TestEngine.Shared.BuildAsync(Repository.At("tests/inmates/empty"));
        return await MeasureAsync([]);

        async Task<double> MeasureAsync(MultiplexedStream[] running)
        {
            var rate = 0.0;
            if (running.Length < containers)
            {
                await WithContainerAsync(image, ["sh", "-c", Starter], async next =>
                    rate = await MeasureAsync([.. running, next])
                );
                return rate;
            }

            await Task.WhenAll(running.Select(shell => StartAsync(shell, times: 3)));
            var clock = Stopwatch.StartNew();
            await Task.WhenAll(running.Select(shell => StartAsync(shell, startsInEach)));
            return containers * startsInEach / clock.Elapsed.TotalSeconds;
        }

        static async Task StartAsync(MultiplexedStream shell, int times)
        {
            var line = Encoding.ASCII.GetBytes($"{times}\n");
            await shell.WriteAsync(line, 0, line.Length, default);
            await ReadAsync(shell, new byte[1], bytes: 1);
        }
    }

    /// <summary>Create, attach, start, whatever is given, then remove: with exactly the request that a sandbox sends.</summary>
    public static async Task WithContainerAsync(string image, string[]? command, Func<MultiplexedStream, Task> use)
    {
        var request = ContainerSettings.For(
            Defaults,
            new InmateImage(image, image, true, []),
            new Actors.Engines.ContainerSpec(Isolation.Container, Defaults.Limits.Memory, command),
            FakeFacts.Docker()
        );
        var id = (await Containers.CreateContainerAsync(request)).ID;
        try
        {
            using var stream = await Containers.AttachContainerAsync(
                id,
                false,
                new ContainerAttachParameters
                {
                    Stream = true,
                    Stdin = true,
                    Stdout = true,
                    Stderr = true,
                }
            );
            await Containers.StartContainerAsync(id, new ContainerStartParameters());
            await use(stream);
        }
        finally
        {
            await Containers.RemoveContainerAsync(
                id,
                new ContainerRemoveParameters { Force = true, RemoveVolumes = true }
            );
        }
    }

    public static async Task ReadAsync(MultiplexedStream stream, byte[] buffer, long bytes)
    {
        while (bytes > 0)
        {
            bytes -= (await stream.ReadOutputAsync(buffer, 0, buffer.Length, default)).Count is > 0 and var count
                ? count
                : throw new EndOfStreamException();
        }
    }
}
