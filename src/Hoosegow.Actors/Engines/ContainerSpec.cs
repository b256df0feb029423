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
    /// <summary>
    /// Whether the warden runs alone, in place of the image's entry point, and takes only commands. The image must
    /// come from <see cref="IEngine.AddWardenAsync"/>.
    /// </summary>
    public bool IsBareWarden { get; init; }

    /// <summary>What nearly every image calls this user. Null for any other number.</summary>
    public static string? UsualNameOf(string user) =>
        user switch
        {
            "0" => "root",
            "65534" => "nobody",
            _ => user.All(char.IsAsciiDigit) ? null : user,
        };

    /// <summary>The inmate's whole environment, but for what its image sets.</summary>
    public Dictionary<string, string> Variables(HoosegowOptions options, InmateImage image, string scratch)
    {
        var chosen = image.Variables.Concat(options.Container.Environment.Keys).ToHashSet();
        var variables = ThreadPools.VariablesFor(options.Limits.Cpus, chosen);
        if (UsualNameOf(options.Container.User.Split(':')[0]) is { } user && !chosen.Overlaps(["USER", "LOGNAME"]))
        {
            variables["USER"] = user;
        }

        variables["HOME"] = scratch;
        variables["DOTNET_EnableDiagnostics"] = "0";
        foreach (var (name, value) in options.Container.Environment)
        {
            variables[name] = value;
        }

        variables["HOOSEGOW_ISOLATION"] = Spelling<Isolation>.Of(Isolation);
        if (IsLeased)
        {
            variables["HOOSEGOW_LEASE"] = "1";
        }

        return variables;
    }
}
