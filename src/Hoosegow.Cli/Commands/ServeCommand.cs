using System.CommandLine;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Cli.Mcp;
using Hoosegow.Cli.Node;

namespace Hoosegow.Cli.Commands;

internal sealed class ServeCommand : Command
{
    private static readonly Option<string> Listen = new("--listen")
    {
        HelpName = "HOST:PORT",
        Description = "For HTTP. The default is 127.0.0.1:7420. Any address but loopback needs a token.",
    };
    private static readonly Option<string> HttpsCert = new("--https-cert")
    {
        HelpName = "FILE",
        Description = "Turns on HTTPS with this PEM certificate, which its chain may follow.",
    };
    private static readonly Option<string> HttpsKey = new("--https-key")
    {
        HelpName = "FILE",
        Description = "The certificate's PEM key, unless that is in the same file.",
    };
    private static readonly Option<string[]> Interpreters = new Option<string[]>("--interpreter")
    {
        Description = "Runs this language's cells, notebooks and MCP sessions. Needs no inmate. May be repeated.",
    }.AcceptOnlyFromAmong("python", "csharp");
    private static readonly Option<string> Data = new("--data")
    {
        HelpName = "DIR",
        Description = "Turns on durable jobs, stored here. A cluster uses HOOSEGOW_POSTGRES in its place.",
    };
    private static readonly Option<string> Cluster = new("--cluster")
    {
        HelpName = "HOST:PORT",
        Description = "Makes this a cluster node, which others reach at this address.",
    };
    private static readonly Option<string> Tls = new("--tls")
    {
        HelpName = "DIR",
        Description = "A folder with ca.pem, cert.pem and key.pem, for mutual TLS between nodes.",
    };
    private static readonly Option<string[]> Seeds = new("--seed")
    {
        HelpName = "HOST:PORT",
        AllowMultipleArgumentsPerToken = true,
        Description = "The nodes to join. Give every node the same list.",
    };
    private static readonly Option<bool> Plaintext = new("--allow-plaintext")
    {
        Description = "Waive TLS between nodes, on a private network.",
    };
    private static readonly Option<bool> CallerOnly = new("--caller-only")
    {
        Description = "Pass calls to the cluster and run none here. Needs no engine or inmate.",
    };

    private static readonly Shorthand[] Shorthands =
    [
        new(Listen, "node.listen"),
        new(HttpsCert, "node.https.cert"),
        new(HttpsKey, "node.https.key"),
        new(Data, "jobs.data"),
        new(Cluster, "cluster.address"),
        new(Tls, "cluster.cert-path"),
    ];

    /// <summary>A key that starts with none of these is the sandbox's.</summary>
    private static readonly string[] OwnSections = ["node", "cluster", "jobs"];

    public ServeCommand()
        : base("serve")
    {
        Description = Help.Describe(
            "Runs a node that takes calls, commands, cells and jobs over HTTP, alone or in a cluster.",
            example: "hoosegow serve --inmate samples/python --isolation process --data ./data"
        );
        this.AddFlags(Flags.Inmate, Flags.Image, Flags.Config);
        this.AddFlags(Interpreters, InterpreterFlags.Pip, InterpreterFlags.NuGet);
        this.AddFlags(Listen, HttpsCert, HttpsKey, Data, Cluster, Tls, Seeds, Plaintext, CallerOnly);
        this.AddFlags(Flags.Timeout, Flags.CpuTime, Flags.Memory, Flags.Isolation, Flags.Unsandboxed, Flags.Set);
        SetAction(RunAsync);
    }

    private static Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var settings = ReadSettings(parsed);
        NodeRules.Enforce(settings);
        return NodeHost.RunAsync(settings, cancellation);
    }

    /// <summary>In each section the file comes first, then --set, then the other flags.</summary>
    private static NodeSettings ReadSettings(ParseResult parsed)
    {
        string[] assignments = [.. parsed.GetValue(Flags.Set) ?? [], .. Assignments.Of(Shorthands, parsed)];
        var settings = new NodeSettings(options => Flags.Apply(parsed, options, assignments.Where(IsForSandbox)));
        var path = parsed.GetValue(Flags.Config);
        var file = path is null ? null : SettingsFile.Read(path, settings.Problems);
        if (file is not null)
        {
            settings.Akka = file.Akka;
        }

        var sections = new NodeSections(settings);
        file?.Bind("node", settings.Http);
        sections.Collect(folder: string.IsNullOrEmpty(path) ? null : Path.GetDirectoryName(Path.GetFullPath(path)));
        Assignments.Bind(Within("node", assignments), settings.Http, settings.Problems, "node");
        sections.Collect(folder: null);
        Bind("cluster", settings.Cluster);
        Bind("jobs", settings.Jobs);
        ApplyClusterFlags(parsed, settings.Cluster);

        settings.Jobs.Role = NodeSettings.WorkerRole;
        if (!settings.HasJobs)
        {
            settings.Jobs.Postgres = Variables.Read(NodeSettings.PostgresVariable);
        }

        sections.Finish(parsed.GetValue(Interpreters) ?? [], language =>
            InterpreterFlags.PackagesFor(parsed, language)
        );
        RefuseStrayPackages(parsed, settings);
        return settings;

        void Bind(string section, object target)
        {
            file?.Bind(section, target);
            Assignments.Bind(Within(section, assignments), target, settings.Problems, section);
        }
    }

    private static void RefuseStrayPackages(ParseResult parsed, NodeSettings settings)
    {
        var served = settings.Sandboxes.OfType<SandboxSettings.OfInterpreter>().Select(each => each.Language);
        foreach (var language in Enum.GetValues<CodeLanguage>().Except(served))
        {
            if (InterpreterFlags.PackagesFor(parsed, language) is [var package, ..])
            {
                throw new UsageException($"The package {package} needs --interpreter {Desk.NameOf(language)}.");
            }
        }
    }

    private static bool IsForSandbox(string assignment) => !OwnSections.Any(section => IsIn(section, assignment));

    /// <summary>The assignments of one section, without its name.</summary>
    private static IEnumerable<string> Within(string section, string[] assignments) =>
        assignments
            .Where(assignment => IsIn(section, assignment))
            .Select(assignment => assignment[$"{section}.".Length..]);

    private static bool IsIn(string section, string assignment) =>
        assignment.StartsWith($"{section}.", StringComparison.Ordinal);

    private static void ApplyClusterFlags(ParseResult parsed, MembershipOptions cluster)
    {
        if (parsed.GetValue(Plaintext))
        {
            cluster.AllowPlaintext = true;
        }

        if (parsed.GetValue(CallerOnly))
        {
            cluster.Worker = false;
        }

        if (parsed.GetValue(Seeds) is { Length: > 0 } seeds)
        {
            cluster.Seeds.Clear();
            Array.ForEach(seeds, cluster.Seeds.Add);
        }
    }
}
