using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Cli.Client;

namespace Hoosegow.Cli.Commands;

/// <summary>The flags that several commands share, and how they become options.</summary>
internal static class Flags
{
    public static readonly Option<string> Inmate = new("--inmate")
    {
        HelpName = "DIR",
        Description = "A folder with a C# project, an inmate.py or a Dockerfile.",
    };
    public static readonly Option<string> Image = new("--image")
    {
        HelpName = "NAME",
        Description = "An image that the engine has or can pull.",
    };
    public static readonly Option<string> Config = new("--config")
    {
        HelpName = "FILE",
        Description = "A HOCON or JSON file of options. Flags override it.",
    };
    public static readonly Option<string> Node = new("--node")
    {
        HelpName = "URL",
        Description = "A running node. HOOSEGOW_TOKEN holds a token, and HOOSEGOW_CA may name its authority.",
    };
    public static readonly Option<string> Sandbox = new("--sandbox")
    {
        HelpName = "NAME",
        Description = "With --node: which of its sandboxes.",
    };
    public static readonly Option<string> CpuTime = new("--cpu-time")
    {
        HelpName = "1s",
        Description = "The limit on processor time.",
    };
    public static readonly Option<string> Timeout = new("--timeout")
    {
        HelpName = "2s",
        Description = "The time limit.",
    };
    public static readonly Option<string> Memory = new("--memory")
    {
        HelpName = "64MiB",
        Description = "The memory limit.",
    };
    public static readonly Option<string> Isolation = new("--isolation")
    {
        HelpName = "LEVEL",
        Description = "container, process or shared.",
    };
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
    public static readonly Option<bool> SafeToRepeat = new("--safe-to-repeat")
    {
        Description = "Run the call again if its engine or worker fails.",
    };

    /// <summary>With <see cref="Inmate"/>, those that only a sandbox in this process can take.</summary>
    public static readonly Option[] OfSandbox = [Image, Config, Isolation, Unsandboxed, Set];

    private static readonly Shorthand[] Shorthands =
    [
        new(Timeout, "limits.timeout"),
        new(CpuTime, "limits.cpu-time"),
        new(Memory, "limits.memory"),
        new(Isolation, "isolation"),
    ];

    /// <summary>Adds flags in the order in which --help lists them.</summary>
    public static void AddFlags(this Command command, params IEnumerable<Option> flags)
    {
        foreach (var flag in flags)
        {
            command.Add(flag);
        }
    }

    /// <summary>The file, then the flags.</summary>
    public static void Apply(ParseResult parsed, HoosegowOptions options) =>
        Apply(parsed, options, parsed.GetValue(Set) ?? []);

    /// <summary>For a command whose --set also serves other sections, and which passes on the sandbox's part.</summary>
    public static void Apply(ParseResult parsed, HoosegowOptions options, IEnumerable<string> assignments)
    {
        if (parsed.GetValue(Sandbox) is not null)
        {
            throw new UsageException($"{Sandbox.Name} chooses among a node's sandboxes, so it needs {Node.Name}.");
        }

        if (parsed.GetValue(Config) is { } file)
        {
            options.LoadFile(file);
        }

        // Either flag replaces both settings, so that a file's inmate does not clash with --image.
        var inmate = parsed.GetValue(Inmate);
        var image = parsed.GetValue(Image);
        if (inmate is not null || image is not null)
        {
            options.Inmate = inmate;
            options.Image = image;
        }

        options.Unsandboxed |= parsed.GetValue(Unsandboxed);
        Assignments.Bind([.. assignments, .. Assignments.Of(Shorthands, parsed)], options, options.Problems);
    }

    /// <summary>A client for the node that --node names.</summary>
    public static NodeClient OpenNode(ParseResult parsed)
    {
        if (parsed.GetValue(Node) is not { } url)
        {
            throw new UsageException("Name the node with --node URL, such as --node http://127.0.0.1:7420.");
        }

        return new NodeClient(url);
    }
}
