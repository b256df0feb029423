using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Engines;

/// <summary>What sets one container of a sandbox apart from another.</summary>
internal sealed record ContainerSpec(
    Isolation Isolation,
    ByteSize Memory,
    IReadOnlyList<string>? Command = null,
    bool Tty = false,
    bool IsLeased = false
)
{
    /// <summary>The inmate's whole environment.</summary>
    public Dictionary<string, string> Variables(ContainerOptions options, string scratch)
    {
        var variables = new Dictionary<string, string> { ["HOME"] = scratch, ["DOTNET_EnableDiagnostics"] = "0" };
        foreach (var (name, value) in options.Environment)
        {
            variables[name] = value;
        }

        variables["HOOSEGOW_ISOLATION"] = Spelling<Isolation>.Of(Isolation);
        return variables;
    }
}
