using System.Text.Json;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Images;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Launch;

/// <summary>Which values of <see cref="HoosegowOptions"/> make sense, however they were set.</summary>
internal static class OptionsRules
{
    private const long Kibibyte = 1L << 10;
    private const long Gibibyte = 1L << 30;
    private const long MostMemory = 65536 * Gibibyte;
    private const long MostOutput = 1L << 60;
    private const long LargestValue = LimitOptions.LargestValue;
    private const int MostContainers = 10_000;

    public static void Check(HoosegowOptions options)
    {
        var problems = options.Problems;
        if (options.StandIn is null)
        {
            CheckInmate(options, problems);
        }

        problems.Require(Enum.IsDefined(options.Isolation), "isolation", "must be container, process or shared.");
        CheckLimits(options.Limits, problems);
        CheckPool(options.Pool, problems);
        options.Tenants.Check(problems);
        CheckContainer(options.Container, options.Isolation, problems);
        CheckImages(options.Images, problems);
        CheckEngine(options.Engine, problems);

        // The working directory may change before the image is built.
        if (Directory.Exists(options.Inmate))
        {
            options.Inmate = Path.GetFullPath(options.Inmate);
        }
    }

    private static void CheckInmate(HoosegowOptions options, Problems problems)
    {
        problems.Require(
            (options.Inmate is null) != (options.Image is null),
            "inmate",
            "set either inmate (a folder) or image (a name), and not both."
        );
        problems.Require(
            options.Inmate is null || Directory.Exists(options.Inmate),
            "inmate",
            $"the folder '{options.Inmate}' does not exist (the working directory is {Environment.CurrentDirectory})."
        );
        problems.Require(
            options.Image is null || ImageProvider.IsImageName(options.Image),
            "image",
            $"'{options.Image}' is not the name of an image."
        );
        problems.Require(
            !options.Unsandboxed || options.Image is null,
            "unsandboxed",
            "needs an inmate folder, since an image cannot run without an engine."
        );
        problems.Require(
            !options.Unsandboxed || options.Isolation != Isolation.Process,
            "unsandboxed",
            "cannot give isolation 'process', which needs a container."
        );
    }

    private static void CheckLimits(LimitOptions limits, Problems problems)
    {
        problems.Duration("limits.timeout", limits.Timeout);
        problems.Duration("limits.cpu-time", limits.CpuTime);
        problems.Size("limits.memory", limits.Memory, LimitOptions.LeastMemory, MostMemory);
        problems.Range("limits.cpus", limits.Cpus, 0.01, 4096);
        problems.Range("limits.pids", limits.Pids, 1, 4_000_000);
        problems.Size("limits.scratch", limits.Scratch, 4 * Kibibyte, MostMemory);
        problems.Size("limits.output", limits.Output, 0, MostOutput);
        problems.Size("limits.arguments", limits.Arguments, Kibibyte, LargestValue);
        problems.Size("limits.result", limits.Result, Kibibyte, LargestValue);
        problems.Size("limits.files", limits.Files, 0, LargestValue);
        problems.Range("limits.nesting", limits.Nesting, 1, ValueScanner.DeepestValue);
        problems.Range("limits.host-requests", limits.HostRequests, 0, int.MaxValue);
        problems.Range("limits.concurrent-host-requests", limits.ConcurrentHostRequests, 1, 1024);
    }

    private static void CheckPool(PoolOptions pool, Problems problems)
    {
        problems.Range("pool.warm", pool.Warm, 0, MostContainers);
        problems.Range("pool.max-concurrent-calls", pool.MaxConcurrentCalls, 1, MostContainers);
        problems.Range("pool.max-concurrent-starts", pool.MaxConcurrentStarts, 1, MostContainers);
        problems.Range("pool.max-queued-calls", pool.MaxQueuedCalls, 0, 10_000_000);
        problems.Range("pool.max-calls-per-container", pool.MaxCallsPerContainer, 1, int.MaxValue);
        problems.Duration("pool.queue-timeout", pool.QueueTimeout);
        problems.Duration("pool.start-timeout", pool.StartTimeout);
        problems.Duration("pool.idle-timeout", pool.IdleTimeout);
        problems.Duration("pool.drain-timeout", pool.DrainTimeout, mayBeZero: true);
    }

    private static void CheckContainer(ContainerOptions container, Isolation isolation, Problems problems)
    {
        // To the engine, an empty value means root, and the default bridge.
        problems.Require(
            !string.IsNullOrWhiteSpace(container.User) && container.User[0] != ':',
            "container.user",
            "cannot be empty."
        );
        problems.Require(
            !string.IsNullOrWhiteSpace(container.Network),
            "container.network",
            "cannot be empty. Use 'none', or the name of a network."
        );
        foreach (var (name, value) in container.Environment)
        {
            var isName = name.Length > 0 && !name.AsSpan().ContainsAny('=', '\0');
            var isValue = value is not null && !value.Contains('\0', StringComparison.Ordinal);
            problems.Require(
                isName && isValue,
                "container.environment",
                $"'{name}' needs a value, and a name without '='."
            );
        }

        foreach (var mount in container.Mounts)
        {
            problems.Require(
                Path.IsPathRooted(mount.Source) && mount.Target is ['/', _, ..],
                "container.mounts",
                $"'{mount.Source}' at '{mount.Target}' needs an absolute source and target."
            );
            problems.Require(
                !mount.Writable || isolation != Isolation.Process,
                "container.mounts",
                $"'{mount.Target}' is writable, and isolation 'process' could not wipe it between calls."
            );
        }

        if (container.CreateOptions.Count > 0 && ContainerSettings.ProblemWith(container.CreateOptions) is { } problem)
        {
            problems.Add("container.create-options", problem + ".");
        }

        if (container.SeccompProfile is { } profile)
        {
            CheckSeccompProfile(profile, problems);
        }
    }

    private static void CheckSeccompProfile(string path, Problems problems)
    {
        try
        {
            JsonElement.Parse(File.ReadAllText(path));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or JsonException or ArgumentException)
        {
            problems.Add("container.seccomp-profile", e.Message);
        }
    }

    private static void CheckImages(ImageOptions images, Problems problems)
    {
        problems.Require(Enum.IsDefined(images.Pull), "images.pull", "must be if-missing, always or never.");
        problems.Require(
            images.BaseImage is null || ImageProvider.IsImageName(images.BaseImage),
            "images.base-image",
            $"'{images.BaseImage}' is not the name of an image."
        );
        problems.Duration("images.build-timeout", images.BuildTimeout);
        problems.Require(
            images.Registries.All(r => r is { Server.Length: > 0, Username.Length: > 0, Password.Length: > 0 }),
            "images.registries",
            "each needs a server, a username and a password."
        );
    }

    private static void CheckEngine(EngineOptions engine, Problems problems)
    {
        problems.Duration("engine.timeout", engine.Timeout);
        problems.Require(
            engine.CertPath is null || Directory.Exists(engine.CertPath),
            "engine.cert-path",
            $"the folder '{engine.CertPath}' does not exist."
        );
        if (engine.Host is { } host && DockerEndpoint.ProblemWith(host) is { } problem)
        {
            problems.Add("engine.host", problem);
        }
    }
}
