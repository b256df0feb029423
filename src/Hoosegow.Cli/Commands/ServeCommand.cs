using System.CommandLine;
using Hoosegow.Actors.Configuration;
using Hoosegow.Cli.Node;

namespace Hoosegow.Cli.Commands;

internal sealed class ServeCommand : Command
{
    private static readonly Option<string> Listen = new("--listen")
    {
        HelpName = "HOST:PORT",
        Description = "For HTTP. The default is 127.0.0.1:7420. Any address but loopback needs HOOSEGOW_TOKEN.",
    };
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
        new(Data, "jobs.data"),
        new(Cluster, "cluster.address"),
        new(Tls, "cluster.cert-path"),
    ];

    /// <summary>A key that starts with none of these is the sandbox's.</summary>
    private static readonly string[] NodeSections = ["node", "cluster", "jobs"];

    public ServeCommand()
        : base("serve")
    {
        Description = Help.Describe(
            "Runs a node that takes calls and jobs over HTTP, alone or in a cluster.",
            example: "hoosegow serve --inmate samples/python --isolation process --data ./data"
        );
        this.AddFlags(Flags.Inmate, Flags.Image, Flags.Config);
        this.AddFlags(Listen, Data, Cluster, Tls, Seeds, Plaintext, CallerOnly);
        this.AddFlags(Flags.Timeout, Flags.Memory, Flags.Isolation, Flags.Unsandboxed, Flags.Set);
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
        var file = parsed.GetValue(Flags.Config) is { } path ? SettingsFile.Read(path, settings.Problems) : null;
        if (file is not null)
        {
            settings.Akka = file.Akka;
        }

        Bind("node", settings.Http);
        Bind("cluster", settings.Cluster);
        Bind("jobs", settings.Jobs);
        ApplyClusterFlags(parsed, settings.Cluster);

        settings.Jobs.Role = NodeSettings.WorkerRole;
        if (!settings.HasJobs)
        {
            settings.Jobs.Postgres = Variables.Read(NodeSettings.PostgresVariable);
        }

        return settings;

        void Bind(string section, object target)
        {
            file?.Bind(section, target);
            Assignments.Bind(Within(section, assignments), target, settings.Problems, section);
        }
    }

    private static bool IsForSandbox(string assignment) => !NodeSections.Any(section => IsIn(section, assignment));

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
