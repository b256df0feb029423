using System.Text.Json;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// Compares a created container with the request for it. Engines leave out what they do not support, and still
/// answer that all is well.
/// </summary>
internal sealed class ContainerAudit(CreateContainerParameters request, ContainerInspectResponse created)
{
    private readonly HostConfig _asked = request.HostConfig;
    private readonly HostConfig _got = created.HostConfig;

    /// <exception cref="EngineException">A protection was dropped. The message names it.</exception>
    public static async Task CheckAsync(
        DockerApi api,
        EngineFacts engine,
        CreateContainerParameters request,
        string id,
        bool acceptsUnenforcedLimits
    )
    {
        var created = await api.SendAsync("inspect a container", (client, token) =>
            client.Containers.InspectContainerAsync(id, token)
        );
        if (engine.IsPodman)
        {
            Translate(await api.GetJsonAsync("inspect a container", $"v4.0.0/libpod/containers/{id}/json"), created);
        }

        var dropped = new ContainerAudit(request, created)
            .Dropped()
            .Where(protection => !(protection.MayBeWaived && acceptsUnenforcedLimits))
            .ToList();
        if (dropped.Count > 0)
        {
            var advice = dropped.Select(protection => AdviceOn(protection, engine, request, created)).Distinct();
            throw new EngineException(
                $"The engine at {engine.Address} dropped these protections from a container: "
                    + $"{string.Join(", ", dropped)}. {string.Join(' ', advice)}"
            );
        }
    }

    /// <summary>Podman's Docker-like answer calls every runtime "oci", and lacks the capabilities.</summary>
    private static void Translate(JsonElement podman, ContainerInspectResponse created)
    {
        var bounding = podman.GetProperty("BoundingCaps").Deserialize<string[]>();
        created.HostConfig.CapDrop = ["ALL"];
        created.HostConfig.CapAdd = bounding ?? [];
        created.HostConfig.Runtime = Path.GetFileName(podman.GetProperty("OCIRuntime").GetString());
    }

    private static string AdviceOn(
        Protection protection,
        EngineFacts engine,
        CreateContainerParameters request,
        ContainerInspectResponse created
    )
    {
        if (protection.MayBeWaived)
        {
            return LimitProbe.Advice;
        }

        if (protection != Protection.Runtime)
        {
            return "Look for a setting of the engine, or a proxy in front of it, that changes create requests.";
        }

        var wanted = request.HostConfig.Runtime;
        var fact = $"It would run in '{created.HostConfig.Runtime}' and not in '{wanted}'.";
        return engine.IsPodman
            ? $"{fact} Podman's API cannot choose a runtime: start its service with '--runtime {wanted}', "
                + "or set 'runtime' in its containers.conf."
            : fact;
    }

    private IEnumerable<Protection> Dropped()
    {
        (Protection Protection, bool IsKept)[] all =
        [
            (Protection.Runtime, string.IsNullOrEmpty(_asked.Runtime) || _got.Runtime == _asked.Runtime),
            (Protection.User, created.Config.User == request.User),
            (Protection.Memory, IsKept(_asked.Memory, _got.Memory)),
            (Protection.Swap, IsKept(_asked.MemorySwap, _got.MemorySwap)),
            (Protection.Cpu, IsKept(_asked.NanoCPUs, NanoCpusOf(_got))),
            (Protection.Pids, IsKept(_asked.PidsLimit ?? 0, _got.PidsLimit ?? 0)),
            (Protection.Scratch, _asked.Tmpfs.All(KeepsSize)),
            (Protection.Network, _asked.NetworkMode != "none" || _got.NetworkMode == "none"),
            (Protection.ReadOnlyRoot, _got.ReadonlyRootfs || !_asked.ReadonlyRootfs),
            (Protection.Capabilities, _asked.Privileged || KeepsCapabilitiesAway()),
            (Protection.NoNewPrivileges, ForbidsNewPrivileges(_got) || !ForbidsNewPrivileges(_asked)),
            (Protection.Seccomp, _asked.Privileged || KeepsSeccomp()),
        ];
        return all.Where(each => !each.IsKept).Select(each => each.Protection);
    }

    /// <summary>To an engine, zero or less is no limit.</summary>
    private static bool IsKept(long asked, long got) => asked <= 0 || (got > 0 && got <= asked);

    private static long NanoCpusOf(HostConfig host) =>
        host.NanoCPUs == 0 && host.CPUPeriod > 0 ? host.CPUQuota * 1_000_000_000 / host.CPUPeriod : host.NanoCPUs;

    private bool KeepsSize(KeyValuePair<string, string> mount)
    {
        if (_got.Tmpfs?.TryGetValue(mount.Key, out var got) != true)
        {
            return false;
        }

        var sizes = mount.Value.Split(',').Where(option => option.StartsWith("size=", StringComparison.Ordinal));
        return sizes.All(got!.Split(',').Contains);
    }

    private bool KeepsCapabilitiesAway()
    {
        var asked = Capabilities(_asked.CapAdd);
        var addsOnlyWhatWasAsked = asked.Contains("ALL") || asked.IsSupersetOf(Capabilities(_got.CapAdd));
        return !_got.Privileged && Capabilities(_got.CapDrop).Contains("ALL") && addsOnlyWhatWasAsked;
    }

    private static HashSet<string> Capabilities(IList<string>? names) =>
        [.. (names ?? []).Select(name => name.ToUpperInvariant().Replace("CAP_", "", StringComparison.Ordinal))];

    private static bool ForbidsNewPrivileges(HostConfig host) =>
        SecurityOption(host, "no-new-privileges") is "" or "true";

    private bool KeepsSeccomp()
    {
        var asked = SecurityOption(_asked, "seccomp");
        var got = SecurityOption(_got, "seccomp");
        return asked is null ? got != "unconfined" : got == asked;
    }

    /// <summary>The last value of an option such as <c>seccomp=builtin</c>. Empty if it has none.</summary>
    private static string? SecurityOption(HostConfig host, string name) =>
        host
            .SecurityOpt?.LastOrDefault(option => option.StartsWith(name, StringComparison.Ordinal))
            ?[name.Length..].TrimStart('=', ':');
}
