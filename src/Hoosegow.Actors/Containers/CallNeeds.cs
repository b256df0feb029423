using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Containers;

/// <summary>What a call has that only some runners can take. Any other would drop it in silence.</summary>
internal readonly record struct CallNeeds(bool NamedArguments, bool HostFunctions)
{
    public bool IsNothing => this == default;

    public static CallNeeds Of(SandboxCall request) =>
        request is Call call ? new(call.NamedArguments.Count > 0, call.HostFunctions.Count > 0) : default;

    /// <summary>Why a runner that said this cannot have the call. Null if it can.</summary>
    public string? ObjectionTo(ReadyMessage? ready)
    {
        if (UnmetBy(ready?.Supports ?? []) is not { } unmet)
        {
            return null;
        }

        return ready is null
            ? $"The call has {unmet}, and the inmate has not said that it takes them. It needs the C# or Python runner "
                + "of this release, and LABEL hoosegow.protocol=1 in a Dockerfile of its own."
            : $"The call has {unmet}, and the inmate's runner cannot take them. "
                + "Build the image again with this release.";
    }

    private string? UnmetBy(string[] supports)
    {
        if (HostFunctions && !supports.Contains(Features.HostFunctions))
        {
            return "host functions";
        }

        return NamedArguments && !supports.Contains(Features.NamedArguments) ? "named arguments" : null;
    }
}
