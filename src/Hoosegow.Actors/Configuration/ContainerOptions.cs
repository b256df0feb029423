using System.Text.Json.Nodes;
using Hoosegow.Actors.Configuration;

namespace Hoosegow.Actors;

/// <summary>
/// What a container gets beyond the locked-down defaults. Most of these widen what an inmate can reach.
/// </summary>
public sealed class ContainerOptions
{
    internal ContainerOptions() { }

    /// <summary>The user and group, by name or number.</summary>
    public string User { get; set; } = "";

    /// <summary><c>none</c>, or the name of one of the engine's networks.</summary>
    public string Network { get; set; } = "";

    /// <summary>One of the engine's OCI runtimes, such as <c>runsc</c> for gVisor.</summary>
    public string? Runtime { get; set; }

    /// <summary>The path of a seccomp profile to use in place of the engine's.</summary>
    [PathOption]
    public string? SeccompProfile { get; set; }

    /// <summary>Environment variables. None of the host's are passed on.</summary>
    public IDictionary<string, string> Environment { get; } = new Dictionary<string, string>();

    /// <summary>Folders or files of the engine's machine to show inside.</summary>
    public IList<MountOptions> Mounts { get; } = [];

    /// <summary>
    /// Any other field of the engine's create request, such as <c>HostConfig.CpusetCpus</c>. Maps are merged and lists
    /// are added to, so every default that is not named stays in force.
    /// </summary>
    public JsonObject CreateOptions { get; } = [];
}

/// <summary>A bind mount.</summary>
public sealed class MountOptions
{
    /// <summary>An absolute path on the engine's machine.</summary>
    [PathOption]
    public required string Source { get; set; }

    /// <summary>An absolute path in the container.</summary>
    public required string Target { get; set; }

    /// <summary>Lets inmates write there, without a limit, and later calls see what they wrote.</summary>
    public bool Writable { get; set; }
}
