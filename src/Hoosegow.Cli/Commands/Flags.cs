using System.CommandLine;
using System.Text.Json.Nodes;
using Hoosegow.Actors;
using Hoosegow.Actors.Configuration;

namespace Hoosegow.Cli.Commands;

/// <summary>The flags that several commands share, and how they become options.</summary>
internal static class Flags
{
    public static readonly Option<string> Inmate = Text(
        "--inmate",
        "DIR",
        "A folder with a C# project, an inmate.py or a Dockerfile."
    );
    public static readonly Option<string> Image = Text("--image", "NAME", "An image that the engine has or can pull.");
    public static readonly Option<string> Config = Text(
        "--config",
        "FILE",
        "A HOCON or JSON file of options. Flags override it."
    );
    public static readonly Option<string> Node = Text(
        "--node",
        "URL",
        "A running node. HOOSEGOW_TOKEN holds its token."
    );
    public static readonly Option<string> Timeout = Text("--timeout", "2s", "The time limit.");
    public static readonly Option<string> Memory = Text("--memory", "64MiB", "The memory limit.");
    public static readonly Option<string> Isolation = Text("--isolation", "LEVEL", "container, process or shared.");
    public static readonly Option<bool> Unsandboxed = new("--unsandboxed")
    {
        Description = "Development only: run the inmate as a local process, with no containment.",
    };
    public static readonly Option<string[]> Set = new("--set")
    {
        HelpName = "KEY=VALUE",
        Description = "Any other option, such as limits.pids=64. May be repeated.",
    };
    public static readonly Option<bool> Json = new("--json") { Description = "Print JSON, one event a line." };

    public static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    /// <summary>The file, then the flags.</summary>
    public static void Apply(ParseResult parsed, HoosegowOptions options)
    {
        if (parsed.GetValue(Config) is { } file)
        {
            options.LoadFile(file);
        }

        if (parsed.GetValue(Inmate) is not null || parsed.GetValue(Image) is not null)
        {
            (options.Inmate, options.Image) = (parsed.GetValue(Inmate), parsed.GetValue(Image));
        }

        options.Unsandboxed |= parsed.GetValue(Unsandboxed);
        var named = new[] { ("limits.timeout", Timeout), ("limits.memory", Memory), ("isolation", Isolation) }
            .Where(flag => parsed.GetValue(flag.Item2) is not null)
            .Select(flag => $"{flag.Item1}={parsed.GetValue(flag.Item2)}");
        Bind(Settings(parsed, null).Concat(named), options, options.Problems, "");
    }

    /// <summary>The --set flags for one of a node's sections, or for the sandbox if that is null.</summary>
    public static IEnumerable<string> Settings(ParseResult parsed, string? section) =>
        (parsed.GetValue(Set) ?? [])
            .Where(setting =>
                (
                    parsed.CommandResult.Command.Name == "serve"
                    && setting.Split('.')[0] is var first and ("node" or "cluster" or "jobs")
                        ? first
                        : null
                ) == section
            )
            .Select(setting => section is null ? setting : setting[(section.Length + 1)..]);

    public static void Bind(IEnumerable<string> settings, object target, Problems problems, string path)
    {
        foreach (var setting in settings)
        {
            var parts = setting.Split('=', 2);
            JsonNode? value =
                parts.Length == 2 ? parts[1] : throw new UsageException($"--set needs KEY=VALUE, and got '{setting}'.");
            new OptionsBinder(problems).Bind(
                target,
                parts[0].Split('.').Reverse().Aggregate(value, (inner, key) => new JsonObject { [key] = inner }),
                path
            );
        }
    }
}
