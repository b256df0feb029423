using System.Text.Json.Nodes;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Newtonsoft.Json;
using Newtonsoft.Json.Linq;
using ContainerSpec = Hoosegow.Actors.Engines.ContainerSpec;

namespace Hoosegow.Actors.Docker;

/// <summary>The create request: the locked-down defaults, the sandbox's options, and last its raw create options.</summary>
internal static class ContainerSettings
{
    public const string Scratch = "/tmp";

    private static readonly JsonSerializer Strict = new()
    {
        MissingMemberHandling = MissingMemberHandling.Error,
        ObjectCreationHandling = ObjectCreationHandling.Replace,
        Converters = { new Newtonsoft.Json.Converters.StringEnumConverter() },
    };

    // The stream, the lifetime and the ownership of a container depend on these.
    private static readonly string[] Ours =
    [
        "Image",
        "Name",
        "Tty",
        "OpenStdin",
        "StdinOnce",
        "AttachStdin",
        "AttachStdout",
        "AttachStderr",
        "StopTimeout",
        "HostConfig.AutoRemove",
        "HostConfig.RestartPolicy",
    ];

    public static CreateContainerParameters For(
        HoosegowOptions options,
        InmateImage image,
        ContainerSpec spec,
        bool isPodman
    )
    {
        var (limits, container) = (options.Limits, options.Container);

        // Each file costs kernel memory, however small it is.
        var tmpfs =
            $"rw,exec,nosuid,nodev,mode=1777,size={limits.Scratch.Bytes}{(isPodman ? "" : $",nr_inodes={Math.Max(1024, limits.Scratch.Bytes / 4096)}")}";
        var request = new CreateContainerParameters
        {
            Image = image.Id,
            Entrypoint = spec.Command is null ? null : [spec.Command[0]],
            Cmd = spec.Command is null ? null : [.. spec.Command.Skip(1)],
            User = container.User,
            Env = [.. spec.Variables(container, Scratch).Select(variable => $"{variable.Key}={variable.Value}")],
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
            HostConfig = new HostConfig
            {
                NetworkMode = container.Network,
                ReadonlyRootfs = true,
                CapDrop = ["ALL"],
                SecurityOpt = ["no-new-privileges", .. SeccompOption(container.SeccompProfile, isPodman)],
                Runtime = container.Runtime,
                LogConfig = new LogConfig { Type = "none" },
                Memory = spec.Memory.Bytes,
                MemorySwap = spec.Memory.Bytes,
                NanoCPUs = (long)(limits.Cpus * 1e9),
                PidsLimit = limits.Pids,
                IpcMode = "private",
                ShmSize = Math.Min(limits.Scratch.Bytes, 16 << 20),

                // A volume that the image declares would be disk space without a limit.
                Tmpfs = image
                    .Volumes.Append(Scratch)
                    .Select(path => path.TrimEnd('/'))
                    .Except(container.Mounts.Select(mount => mount.Target.TrimEnd('/')))
                    .ToDictionary(path => path, _ => tmpfs),
                Mounts =
                [
                    .. container.Mounts.Select(mount => new Mount
                    {
                        Type = "bind",
                        Source = mount.Source,
                        Target = mount.Target,
                        ReadOnly = !mount.Writable,
                    }),
                ],
                Ulimits =
                [
                    Limit("core", 0),
                    Limit("nofile", 1024),
                    .. isPodman ? [Limit("nproc", 4096)] : Array.Empty<Ulimit>(),
                ],
            },
        };
        return container.CreateOptions.Count == 0 ? request : Merge(request, container.CreateOptions);
    }

    /// <summary>What is wrong with raw create options, if anything.</summary>
    public static string? ProblemWith(JsonObject extra)
    {
        try
        {
            Merge(new CreateContainerParameters(), extra);
            var given = JObject
                .Parse(extra.ToJsonString())
                .Descendants()
                .OfType<JProperty>()
                .Select(property => property.Path);
            return given.Intersect(Ours, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } ours
                ? $"{ours} is set by the sandbox and cannot be changed"
                : null;
        }
        catch (JsonException e)
        {
            return e.Message.TrimEnd('.');
        }
    }

    /// <summary>Maps merge, lists grow, and other values are replaced, so a default that is not named stays in force.</summary>
    private static CreateContainerParameters Merge(CreateContainerParameters request, JsonObject extra)
    {
        var merged = JObject.FromObject(request, Strict);
        merged.Merge(
            JObject.Parse(extra.ToJsonString()),
            new JsonMergeSettings
            {
                MergeArrayHandling = MergeArrayHandling.Concat,
                PropertyNameComparison = StringComparison.OrdinalIgnoreCase,
            }
        );
        var result = merged.ToObject<CreateContainerParameters>(Strict)!;
        result.HostConfig?.Ulimits = result.HostConfig.Ulimits?.Reverse().DistinctBy(limit => limit.Name).ToList();
        return result;
    }

    private static string[] SeccompOption(string? profile, bool isPodman) =>
        profile is null ? [] : [$"seccomp={(isPodman ? profile : File.ReadAllText(profile))}"];

    private static Ulimit Limit(string name, long value) =>
        new()
        {
            Name = name,
            Soft = value,
            Hard = value,
        };
}
