using Docker.DotNet.Models;

namespace Hoosegow.Testing;

/// <summary>
/// A Docker engine that belongs to one test, so that the test may kill or freeze it. Starting it needs root or sudo.
/// </summary>
internal sealed class PrivateEngine : TestEngine, IAsyncDisposable
{
    private readonly TempFolder _folder;
    private TestProcess? _daemon;

    public PrivateEngine()
        : this(new TempFolder()) { }

    private PrivateEngine(TempFolder folder)
        : base($"unix://{folder.At("docker.sock")}") => _folder = folder;

    /// <summary>The content of the engine's daemon.json.</summary>
    public string Configuration { get; init; } = "{}";

    public async Task StartAsync()
    {
        // In a network namespace of its own, because an engine without a bridge deletes any docker0 that it sees.
        var group = (await TestProcess.RunAsync(["id", "-gn"])).Stdout.Trim();

        // After a SIGKILL these name processes that may not have been reaped yet, and so seem to be running.
        await TestProcess.RunAsync(
            TestProcess.AsRoot("rm", "-f", _folder.At("pid"), _folder.At("run/containerd/containerd.pid"))
        );
        var daemon = _daemon = new TestProcess(
            TestProcess.AsRoot(
                "unshare",
                "--net",
                "dockerd",
                "--host",
                Host!,
                "--group",
                group,
                "--config-file",
                _folder.Write("daemon.json", Configuration),
                "--pidfile",
                _folder.At("pid"),
                "--data-root",
                _folder.At("data"),
                "--exec-root",
                _folder.At("run"),
                "--containerd-namespace",
                Path.GetFileName(_folder.Path),
                "--bridge=none",
                "--iptables=false",
                "--ip-forward=false",
                "--ip-masq=false"
            )
        );
        await Eventually.True(async () =>
        {
            var ping = Client.System.PingAsync();
            await ping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return daemon.HasExited
                ? throw new InvalidOperationException($"The test's own engine did not start: {daemon}")
                : ping.IsCompletedSuccessfully;
        });
    }

    /// <summary>Takes an inmate's image from the shared engine, which is much quicker than building it again.</summary>
    public async Task<string> CopyImageAsync(Inmate inmate)
    {
        var image = await Shared.ImageAsync(inmate);
        await using var archive = await Shared.Client.Images.SaveImageAsync(image);
        await Client.Images.LoadImageAsync(new() { Quiet = true }, archive, new Progress<JSONMessage>());
        return image;
    }

    public Task SignalAsync(string signal) =>
        TestProcess.RunAsync(TestProcess.AsRoot("sh", "-c", $"kill -{signal} \"$(cat \"$0\")\"", _folder.At("pid")));

    public async Task StopAsync(string signal = "TERM")
    {
        await SignalAsync(signal);
        await Eventually.True(() => _daemon!.HasExited);
    }

    public async ValueTask DisposeAsync()
    {
        if (_daemon is not null)
        {
            // A killed engine leaves containers running, and only its successor stops them.
            await (_daemon.HasExited ? StartAsync() : SignalAsync("CONT"));
            await StopAsync();
        }

        await TestProcess.RunAsync(
            TestProcess.AsRoot(
                "sh",
                "-c",
                "grep -o \" $0/[^ ]*\" /proc/mounts | sort -r | xargs -r umount -l; rm -rf \"$0\"",
                _folder.Path
            )
        );
    }
}
