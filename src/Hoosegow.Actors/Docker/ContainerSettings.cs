using System.Text.Json.Nodes;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;
using ContainerSpec = Hoosegow.Actors.Engines.ContainerSpec;

namespace Hoosegow.Actors.Docker;

/// <summary>The create request: the locked-down defaults, the sandbox's options, and last its raw ones.</summary>
internal static class ContainerSettings
{
    public const string Scratch = "/tmp";

    private const string HostName = "hoosegow";
    private const long MostSharedMemory = 16 << 20;
    private const long BytesForEachFile = 4096;

    // On a read-only root, Podman mounts writable space of its own here, with no bound but the memory limit.
    private static readonly string[] PodmansOwnMounts = ["/run", "/var/tmp"];

    public static CreateContainerParameters For(
        HoosegowOptions options,
        InmateImage image,
        ContainerSpec spec,
        EngineFacts engine
    )
    {
        var container = options.Container;
        var defaults = new CreateContainerParameters
        {
            Image = image.Id,
            User = container.User,
            Env = [.. spec.Variables(options, image, Scratch).Select(variable => $"{variable.Key}={variable.Value}")],
            Labels = new Dictionary<string, string>(),
            Tty = spec.Tty,
            OpenStdin = true,
            StdinOnce = true,
            AttachStdin = true,
            AttachStdout = true,
            AttachStderr = true,
            StopSignal = "SIGKILL",
            Healthcheck = new HealthConfig { Test = ["NONE"] },

            // With this as well as the mode, the engine skips its network set-up, which is half of a start.
            NetworkDisabled = container.Network == "none",
            HostConfig = HostSettings(options, image, spec, engine),
        };
        if ((spec.IsBareWarden ? [CarriedWarden.PathInImage] : spec.Command) is { } command)
        {
            defaults.Entrypoint = [command[0]];
            defaults.Cmd = [.. command.Skip(1)];
        }

        var request = RawCreateOptions.Merge(defaults, container.CreateOptions);
        NameHost(request);
        AskForSeccomp(request.HostConfig, engine);
        ClosePodmansOwnMounts(request.HostConfig, engine);
        return request;
    }

    /// <summary>What is wrong with raw create options, if anything.</summary>
    public static string? ProblemWith(JsonObject extra) => RawCreateOptions.ProblemWith(extra);

    /// <summary>The paths at which a request mounts something of the engine's machine.</summary>
    public static HashSet<string> MountedIn(HostConfig host)
    {
        var mounted = host.Mounts.Select(mount => mount.Target);
        var bound = (host.Binds ?? []).Select(bind => bind.Split(':').ElementAtOrDefault(1) ?? bind);
        return [.. mounted.Concat(bound).Select(target => target.TrimEnd('/'))];
    }

    private static HostConfig HostSettings(
        HoosegowOptions options,
        InmateImage image,
        ContainerSpec spec,
        EngineFacts engine
    )
    {
        var container = options.Container;
        var host = new HostConfig
        {
            NetworkMode = container.Network,
            ReadonlyRootfs = true,
            CapDrop = ["ALL"],
            SecurityOpt = ["no-new-privileges"],
            Runtime = container.Runtime,
            LogConfig = new LogConfig { Type = "none" },
            Memory = spec.Memory.Bytes,
            MemorySwap = spec.Memory.Bytes,
            NanoCPUs = (long)(options.Limits.Cpus * 1e9),
            PidsLimit = options.Limits.Pids,
            IpcMode = "private",
            ShmSize = Math.Min(options.Limits.Scratch.Bytes, MostSharedMemory),
            Tmpfs = ScratchMounts(options, image, engine),
            Mounts = [.. container.Mounts.Select(Bind)],
            Ulimits = [Limit("core", 0), Limit("nofile", 1024)],
        };
        if (engine.IsPodman)
        {
            // Its default can be higher than what it is itself allowed to grant.
            host.Ulimits.Add(Limit("nproc", 4096));
        }

        if (container.SeccompProfile is { } profile)
        {
            host.SecurityOpt.Add($"seccomp={(engine.IsPodman ? profile : File.ReadAllText(profile))}");
        }

        return host;
    }

    private static Dictionary<string, string> ScratchMounts(
        HoosegowOptions options,
        InmateImage image,
        EngineFacts engine
    )
    {
        var size = options.Limits.Scratch.Bytes;
        var mountOptions = $"rw,exec,nosuid,nodev,mode=1777,size={size}";
        if (!engine.IsPodman)
        {
            // Each file costs kernel memory, however small it is. Podman does not take this option.
            mountOptions += $",nr_inodes={Math.Max(1024, size / BytesForEachFile)}";
        }

        // A volume that the image declares would be disk space without a limit.
        return image
            .Volumes.Append(Scratch)
            .Select(path => path.TrimEnd('/'))
            .Except(options.Container.Mounts.Select(mount => mount.Target.TrimEnd('/')))
            .ToDictionary(path => path, _ => mountOptions);
    }

    /// <summary>All of a sandbox's containers have one name, so that one hosts file can resolve it.</summary>
    private static void NameHost(CreateContainerParameters request)
    {
        if (request is { Hostname: null or "", HostConfig: { NetworkMode: "none", UTSMode: null or "" } })
        {
            request.Hostname = HostName;
        }
    }

    private static void AskForSeccomp(HostConfig host, EngineFacts engine)
    {
        var namesProfile = host.SecurityOpt.Any(option => option.StartsWith("seccomp", StringComparison.Ordinal));
        if (engine is { IsUnconfinedByDefault: true, IsPodman: false } && !namesProfile)
        {
            host.SecurityOpt.Add("seccomp=builtin");
        }
    }

    /// <summary>Makes them read-only, as they are on Docker, unless the options mount something there.</summary>
    private static void ClosePodmansOwnMounts(HostConfig host, EngineFacts engine)
    {
        if (!engine.IsPodman || !host.ReadonlyRootfs)
        {
            return;
        }

        foreach (var path in PodmansOwnMounts.Except(MountedIn(host)))
        {
            host.Tmpfs.TryAdd(path, "ro,nosuid,nodev");
        }
    }

    private static Mount Bind(MountOptions mount) =>
        new()
        {
            Type = "bind",
            Source = mount.Source,
            Target = mount.Target,
            ReadOnly = !mount.Writable,
        };

    private static Ulimit Limit(string name, long value) =>
        new()
        {
            Name = name,
            Soft = value,
            Hard = value,
        };
}
