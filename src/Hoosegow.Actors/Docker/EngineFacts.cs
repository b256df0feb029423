using Docker.DotNet.Models;

namespace Hoosegow.Actors.Docker;

/// <summary>What an engine says about itself.</summary>
internal sealed record EngineFacts
{
    public required string Address { get; init; }

    /// <summary>Podman differs in its defaults, and in what it reports.</summary>
    public required bool IsPodman { get; init; }

    public required bool IsDesktop { get; init; }

    public required string Version { get; init; }

    public required string ApiVersion { get; init; }

    public required string System { get; init; }

    /// <summary>As in a .NET runtime identifier.</summary>
    public required string Architecture { get; init; }

    /// <summary>As Docker writes it, such as linux/amd64.</summary>
    public required string Platform { get; init; }

    public required string Kernel { get; init; }

    public required string CgroupVersion { get; init; }

    public required string StorageDriver { get; init; }

    public required IReadOnlyList<string> SecurityOptions { get; init; }

    public required IReadOnlyList<string> Runtimes { get; init; }

    public required string DefaultRuntime { get; init; }

    /// <summary>The limits that it says it cannot enforce. It can be wrong either way.</summary>
    public required IReadOnlyList<Protection> Disclaimed { get; init; }

    public string Description => $"{(IsPodman ? "Podman" : "Docker")} {Version}, {Platform}, cgroup v{CgroupVersion}";

    /// <summary>Whether it filters system calls only when asked, as some releases of Docker Desktop do.</summary>
    public bool IsUnconfinedByDefault => SecurityOptions.Contains("name=seccomp,profile=unconfined");

    public static EngineFacts From(DockerEndpoint endpoint, SystemInfoResponse info, VersionResponse version)
    {
        var security = info.SecurityOptions ?? [];
        (Protection Limit, bool IsClaimed)[] claims =
        [
            (Protection.Memory, info.MemoryLimit),
            (Protection.Swap, info.SwapLimit),
            (Protection.Cpu, info.CPUCfsQuota),
            (Protection.Pids, info.PidsLimit),
            (Protection.Seccomp, security.Any(option => option.StartsWith("name=seccomp", StringComparison.Ordinal))),
        ];
        return new EngineFacts
        {
            Address = endpoint.ToString(),
            IsPodman = (version.Components ?? []).Any(part => part.Name.Contains("Podman", StringComparison.Ordinal)),
            IsDesktop = info.OperatingSystem?.StartsWith("Docker Desktop", StringComparison.Ordinal) == true,
            Version = version.Version,
            ApiVersion = version.APIVersion,
            System = version.Os,
            Architecture = DotNetNameOf(version.Arch),
            Platform = $"{version.Os}/{version.Arch}",
            Kernel = info.KernelVersion,
            CgroupVersion = info.CgroupVersion ?? "1",
            StorageDriver = info.Driver,
            SecurityOptions = [.. security],
            Runtimes = [.. info.Runtimes?.Keys ?? []],
            DefaultRuntime = info.DefaultRuntime,
            Disclaimed = [.. claims.Where(claim => !claim.IsClaimed).Select(claim => claim.Limit)],
        };
    }

    /// <summary>Why no container of a sandbox with this runtime could start here, if so.</summary>
    public string? Objection(string? runtime)
    {
        if (System != "linux")
        {
            return $"The engine at {Address} does not run Linux containers. Switch it to Linux containers.";
        }

        // A name with a dot is a containerd shim, which the engine does not list.
        var isKnown = runtime is null || runtime.Contains('.', StringComparison.Ordinal) || Runtimes.Contains(runtime);
        return isKnown
            ? null
            : $"The engine at {Address} has no runtime '{runtime}'. It has: {string.Join(", ", Runtimes)}.";
    }

    private static string DotNetNameOf(string architecture) =>
        architecture switch
        {
            "amd64" => "x64",
            "386" => "x86",
            _ => architecture,
        };
}
