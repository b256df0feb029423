using System.Text.Json.Nodes;
using Akka.Configuration;
using Hoosegow.Actors;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Jobs;

namespace Hoosegow.Cli.Node;

/// <summary>All that a node is configured with. <see cref="NodeRules"/> checks it before anything starts.</summary>
internal sealed class NodeSettings
{
    public const string WorkerRole = "hoosegow";
    public const string PostgresVariable = "HOOSEGOW_POSTGRES";

    public NodeSettings(Action<HoosegowOptions> configureSandbox)
    {
        ConfigureSandbox = configureSandbox;
        configureSandbox(Sandbox);
    }

    /// <summary>For the library, which makes each sandbox's options itself.</summary>
    public Action<HoosegowOptions> ConfigureSandbox { get; }

    /// <summary>What <see cref="ConfigureSandbox"/> leads to, for the node to check and to read.</summary>
    public HoosegowOptions Sandbox { get; } = new();

    /// <summary>All that the node is to start, the unnamed one among them if it has one.</summary>
    public IReadOnlyList<SandboxSettings> Sandboxes { get; set; } = [];

    public HttpOptions Http { get; } = new();

    public Keyring Tokens { get; set; } = new();

    /// <summary>Null for plain HTTP.</summary>
    public ServerCertificate? Certificate { get; set; }

    public MembershipOptions Cluster { get; } = new();

    public JobOptions Jobs { get; } = new();

    /// <summary>Settings of Akka's own, which win over the node's defaults.</summary>
    public Config Akka { get; set; } = Config.Empty;

    /// <summary>One list for every section, so that all is reported at once.</summary>
    public Problems Problems => Sandbox.Problems;

    public bool IsClustered => Cluster.Address is not null;

    public bool HasInterpreter => Sandboxes.OfType<SandboxSettings.OfInterpreter>().Any();

    public bool HasJobs => Jobs.Data is not null || Jobs.Postgres is not null;
}

/// <summary>The <c>node</c> section.</summary>
internal sealed class HttpOptions
{
    public string Listen { get; set; } = "127.0.0.1:7420";

    /// <summary>Room for the default limit on arguments or files, in base64.</summary>
    public ByteSize MaxBody { get; set; } = ByteSize.FromMebibytes(48);

    /// <summary>For each sandbox that does not say itself.</summary>
    public bool? Commands { get; set; }

    public HttpsOptions Https { get; } = new();

    public HoldingOptions Leases { get; } = new() { IdleTimeout = TimeSpan.FromMinutes(5) };

    public HoldingOptions Notebooks { get; } = new() { IdleTimeout = TimeSpan.FromMinutes(30) };

    /// <summary>This and the next two only pass settings on to <see cref="NamedSections"/>.</summary>
    public JsonObject Tokens { get; } = [];

    public JsonObject Sandboxes { get; } = [];

    public JsonObject Interpreters { get; } = [];
}

/// <summary>The <c>node.https</c> section.</summary>
internal sealed class HttpsOptions
{
    /// <summary>The node's certificate, and then those that lead to its authority.</summary>
    [PathOption]
    public string? Cert { get; set; }

    /// <summary>Null if the key is in the certificate's file.</summary>
    [PathOption]
    public string? Key { get; set; }
}

/// <summary>The <c>node.leases</c> and <c>node.notebooks</c> sections.</summary>
internal sealed class HoldingOptions
{
    /// <summary>For each token, on this node.</summary>
    public int Max { get; set; } = 100;

    public TimeSpan IdleTimeout { get; set; }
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
