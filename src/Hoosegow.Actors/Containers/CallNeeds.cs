using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Containers;

/// <summary>What a call has that only some runners can take. Any other would drop it in silence.</summary>
internal readonly record struct CallNeeds(bool NamedArguments, bool HostFunctions, bool CpuLimit, bool Command)
{
    public bool IsNothing => this == default;

    /// <param name="request">A call that will be sent to a runner.</param>
    /// <param name="cpuLimit">The call's own, or the sandbox's.</param>
    public static CallNeeds Of(SandboxCall request, TimeSpan? cpuLimit) =>
        new(
            NamedArguments: request is Call { NamedArguments.Count: > 0 },
            HostFunctions: request is Call { HostFunctions.Count: > 0 },
            CpuLimit: cpuLimit is not null,
            Command: request is CommandCall
        );

    /// <summary>Why a runner that said this cannot have the call. Null if it can.</summary>
    public string? ObjectionTo(ReadyMessage? ready, GreetingRules rules)
    {
        if (rules.TakesOnlyCommands && !Command)
        {
            return "The lease began with a command, in an image without LABEL hoosegow.protocol=1. "
                + "Its container therefore has no inmate, and takes only commands.";
        }

        var takesCommands = rules.TakesTerms(ready) && ready.Supports.Contains(Features.Commands);
        if (Command && !takesCommands)
        {
            return "A command in a lease runs beside the inmate, whose runner cannot do that. It needs the C# or "
                + "Python runner of this release, as the first process of an image with LABEL hoosegow.protocol=1.";
        }

        if (UnmetBy(ready?.Supports ?? [], rules.TakesTerms(ready)) is not { } unmet)
        {
            return null;
        }

        var lacksLabel = ready is null || (CpuLimit && !rules.IsVouchedFor);
        return lacksLabel
            ? $"The call has {unmet}, and the inmate has not said that it takes them. It needs the C# or Python runner "
                + "of this release, and LABEL hoosegow.protocol=1 in a Dockerfile of its own."
            : $"The call has {unmet}, and the inmate's runner cannot take them. "
                + "Build the image again with this release.";
    }

    private string? UnmetBy(string[] supports, bool takesTerms)
    {
        if (CpuLimit && !takesTerms)
        {
            return "limits on CPU time";
        }

        if (HostFunctions && !supports.Contains(Features.HostFunctions))
        {
            return "host functions";
        }

        return NamedArguments && !supports.Contains(Features.NamedArguments) ? "named arguments" : null;
    }
}
