using Hoosegow.Actors;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Actors.Interpreter.Images;

namespace Hoosegow.Cli.Node;

/// <summary>One of the sandboxes that a node is to start.</summary>
/// <param name="Name">By which requests choose it.</param>
/// <param name="Key">Its section among the settings.</param>
/// <param name="Options">What its settings lead to, for the node to check and to read.</param>
internal abstract record SandboxSettings(string Name, string Key, HoosegowOptions Options)
{
    /// <summary>The name of the one that the <c>hoosegow</c> section and the flags describe.</summary>
    public const string Unnamed = "default";

    /// <summary>Null if no setting says.</summary>
    public bool? Commands { get; init; }

    /// <summary>Without containment a command is any program on this machine, so a setting must ask for it.</summary>
    public bool AllowsCommands => Commands ?? !Options.Unsandboxed;

    public static OfInmate Of(string name, string key, Action<HoosegowOptions> configure)
    {
        var options = new HoosegowOptions();
        configure(options);
        return new OfInmate(name, key, options, configure);
    }

    public static OfInterpreter Of(CodeLanguage language, string key, Action<CodeInterpreterOptions> configure)
    {
        var options = new HoosegowOptions();
        try
        {
            new SandboxSetup(language, configure).Apply(options);
        }
        catch (Exception e) when (e is ArgumentException or IOException or UnauthorizedAccessException)
        {
            options.Problems.AddUnreadableSource("options", e.Message);
        }

        return new OfInterpreter(language, key, options, configure);
    }

    /// <summary>The library makes a sandbox's options itself, with <c>Configure</c>.</summary>
    public sealed record OfInmate(string Name, string Key, HoosegowOptions Options, Action<HoosegowOptions> Configure)
        : SandboxSettings(Name, Key, Options);

    public sealed record OfInterpreter(
        CodeLanguage Language,
        string Key,
        HoosegowOptions Options,
        Action<CodeInterpreterOptions> Configure
    ) : SandboxSettings(Mcp.Desk.NameOf(Language), Key, Options);
}
