using System.CommandLine;
using System.Net;
using Akka.Configuration;
using Hoosegow.Actors;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Jobs;
using Hoosegow.Actors.Launch;
using Hoosegow.Cli.Commands;

namespace Hoosegow.Cli.Node;

/// <summary>The <c>node</c> section.</summary>
internal sealed class HttpOptions
{
    public string Listen { get; set; } = "127.0.0.1:7420";

    /// <summary>Room for the default limit on arguments or files, in base64.</summary>
    public ByteSize MaxBody { get; set; } = ByteSize.FromMebibytes(48);
}

/// <summary>The <c>cluster</c> section.</summary>
internal sealed class MembershipOptions
{
    public string? Address { get; set; }

    public string? Bind { get; set; }

    public IList<string> Seeds { get; } = [];

    [PathOption]
    public string? CertPath { get; set; }

    public bool AllowPlaintext { get; set; }

    public bool Worker { get; set; } = true;
}

/// <summary>All that a node is configured with, checked as a whole before anything starts.</summary>
internal sealed class NodeSettings
{
    public const string WorkerRole = "hoosegow";
    public const string TokenVariable = "HOOSEGOW_TOKEN";
    private const string PostgresVariable = "HOOSEGOW_POSTGRES";

    private readonly ParseResult _parsed;

    public NodeSettings(ParseResult parsed)
    {
        _parsed = parsed;
        var problems = Sandbox.Problems;
        Flags.Apply(parsed, Sandbox);
        var file = parsed.GetValue(Flags.Config) is { } path ? SettingsFile.Read(path, problems) : null;
        Akka = file?.Hocon?.GetConfig("akka")?.Root.AtKey("akka") ?? Config.Empty;
        foreach (
            var (section, target) in new (string, object)[] { ("node", Http), ("cluster", Cluster), ("jobs", Jobs) }
        )
        {
            file?.Bind(section, target);
            Flags.Bind(
                Flags.Settings(parsed, section).Concat(ServeCommand.Settings(parsed, section)),
                target,
                problems,
                section
            );
        }

        if (parsed.GetValue(ServeCommand.Seeds) is [_, ..] seeds)
        {
            Cluster.Seeds.Clear();
            Array.ForEach(seeds, Cluster.Seeds.Add);
        }

        Jobs.Postgres ??= Jobs.Data is null ? Variable(PostgresVariable) : null;
        Jobs.Role = WorkerRole;
        Check(problems);
        problems.ThrowIfAny();
    }

    public static string? Token => Variable(TokenVariable);

    public HoosegowOptions Sandbox { get; } = new();

    public HttpOptions Http { get; } = new();

    public MembershipOptions Cluster { get; } = new();

    public JobOptions Jobs { get; } = new();

    public Config Akka { get; }

    public bool HasJobs => (Jobs.Data ?? Jobs.Postgres) is not null;

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    public static (string Host, int Port)? Split(string? address) =>
        address?.LastIndexOf(':') is > 0 and var colon
        && ushort.TryParse(address.AsSpan(colon + 1), out var port)
        && Uri.CheckHostName(address[..colon]) != UriHostNameType.Unknown
            ? (address[..colon], port)
            : null;

    public void ConfigureSandbox(HoosegowOptions options) => Flags.Apply(_parsed, options);

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;

    private void Check(Problems problems)
    {
        if (Cluster.Worker)
        {
            OptionsRules.Check(Sandbox);
        }

        if (HasJobs)
        {
            Jobs.Check(problems, Cluster.Address is not null);
        }

        var listen = Split(Http.Listen)?.Host;
        problems.Require(
            listen is "localhost" || IPAddress.TryParse(listen, out _),
            "node.listen",
            $"'{Http.Listen}' is not an IP address and a port, such as 127.0.0.1:7420."
        );
        problems.Require(
            listen is null || IsLoopback(listen) || Token is not null,
            "node.listen",
            $"anyone who reaches {Http.Listen} could run calls. Set {TokenVariable} to a secret that clients must send, or listen on 127.0.0.1."
        );
        problems.Size("node.max-body", Http.MaxBody, 1024, 1L << 30);

        if (Cluster.Address is null)
        {
            problems.Require(
                Cluster is { Seeds.Count: 0, Worker: true, CertPath: null, Bind: null },
                "cluster.address",
                "the other cluster settings need it. Add --cluster HOST:PORT."
            );
            return;
        }

        string[] addresses = [Cluster.Address, .. Cluster.Seeds];
        foreach (var address in addresses)
        {
            problems.Require(
                Split(address) is { Port: > 0, Host: not ("0.0.0.0" or "[::]") },
                "cluster",
                $"'{address}' is not a HOST:PORT at which other nodes can reach a node."
            );
        }

        var open = addresses
            .Select(address => Split(address)?.Host)
            .Append(Cluster.Bind)
            .FirstOrDefault(host => host is not null && !IsLoopback(host));
        problems.Require(
            open is null || Cluster.CertPath is not null || Cluster.AllowPlaintext,
            "cluster.cert-path",
            $"without TLS, anyone who reaches {open} could join the cluster and run calls. Add --tls DIR, or --allow-plaintext on a private network."
        );
        try
        {
            _ = Cluster.CertPath is null ? null : TlsFiles.Load(Cluster.CertPath);
        }
        catch (IOException e)
        {
            problems.Add("cluster.cert-path", e.Message);
        }
    }
}
