using System.CommandLine;
using Hoosegow.Cli.Node;

namespace Hoosegow.Cli.Commands;

internal sealed class ServeCommand : Command
{
    public static readonly Option<string[]> Seeds = new("--seed")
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

    private static readonly (string Section, string Key, Option<string> Flag)[] Named =
    [
        (
            "node",
            "listen",
            Flags.Text(
                "--listen",
                "HOST:PORT",
                "For HTTP. The default is 127.0.0.1:7420. Any address but loopback needs HOOSEGOW_TOKEN."
            )
        ),
        (
            "jobs",
            "data",
            Flags.Text(
                "--data",
                "DIR",
                "Turns on durable jobs, stored here. A cluster uses HOOSEGOW_POSTGRES in its place."
            )
        ),
        (
            "cluster",
            "address",
            Flags.Text("--cluster", "HOST:PORT", "Makes this a cluster node, which others reach at this address.")
        ),
        (
            "cluster",
            "cert-path",
            Flags.Text("--tls", "DIR", "A folder with ca.pem, cert.pem and key.pem, for mutual TLS between nodes.")
        ),
    ];

    public ServeCommand()
        : base(
            "serve",
            "Runs a node that takes calls and jobs over HTTP, alone or in a cluster.\n\nExample:\n  hoosegow serve --inmate samples/python --isolation process --data ./data"
        )
    {
        Array.ForEach<Option>(
            [
                Flags.Inmate,
                Flags.Image,
                Flags.Config,
                .. Named.Select(named => named.Flag),
                Seeds,
                Plaintext,
                CallerOnly,
                Flags.Timeout,
                Flags.Memory,
                Flags.Isolation,
                Flags.Unsandboxed,
                Flags.Set,
            ],
            Add
        );
        SetAction((parsed, cancellation) => NodeHost.RunAsync(new NodeSettings(parsed), cancellation));
    }

    /// <summary>This command's own flags for one section, as KEY=VALUE.</summary>
    public static IEnumerable<string> Settings(ParseResult parsed, string section) =>
        Named
            .Where(named => named.Section == section && parsed.GetValue(named.Flag) is not null)
            .Select(named => $"{named.Key}={parsed.GetValue(named.Flag)}")
            .Concat(section == "cluster" && parsed.GetValue(Plaintext) ? ["allow-plaintext=true"] : [])
            .Concat(section == "cluster" && parsed.GetValue(CallerOnly) ? ["worker=false"] : []);
}
