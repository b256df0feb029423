namespace Hoosegow.Architecture.Tests;

/// <summary>The rules, as docs/architecture.md states them.</summary>
internal static class Layers
{
    public const string Protocol = "Hoosegow.Protocol";
    public const string Inmate = "Hoosegow.Inmate";
    public const string Core = "Hoosegow.Actors";
    public const string Cluster = "Hoosegow.Actors.Cluster";
    public const string Jobs = "Hoosegow.Actors.Jobs";
    public const string Interpreter = "Hoosegow.Actors.Interpreter";
    public const string Cli = "Hoosegow.Cli";

    /// <summary>Which of our packages each may use.</summary>
    public static readonly Dictionary<string, string[]> Packages = new()
    {
        [Protocol] = [],
        [Inmate] = [Protocol],
        [Core] = [Protocol],
        [Cluster] = [Core],
        [Jobs] = [Core],
        [Interpreter] = [Core],
        [Cli] = [Core, Cluster, Jobs, Interpreter],
    };

    /// <summary>A folder may use only itself and those before it.</summary>
    public static readonly Dictionary<string, string[]> Folders = new()
    {
        [Protocol] = ["Wire", "Values"],
        [Inmate] = ["Linux", "Link", "Calls", "Methods", "Isolation", "Worker", "Warden", Package.Root],
        [Core] =
        [
            "Basics",
            "Values",
            "Configuration",
            "Calls",
            "Records",
            "Messages",
            "Engines",
            "Diagnostics",
            "Images",
            "Docker",
            "Local",
            "StandIns",
            "Containers",
            "Sessions",
            "Supervision",
            "Leases",
            "Launch",
            "Client",
            "Hosting",
        ],
        [Cluster] = ["Configuration", "Wire", "Links", "Workers", "Callers", "Hosting"],
        [Jobs] = ["Model", "Wire", "Rules", "Storage", "Running", "Client", "Hosting"],
        [Interpreter] = ["Cells", "Configuration", "Images", "Running", "Client", "Agents", "Hosting"],

        // Program, which has no namespace and so no folder, stands above them all.
        [Cli] = [Package.Root, "Wire", "Output", "Client", "Mcp", "Node", "Commands", "Doctor"],
    };

    /// <summary>
    /// The seam: all the internal types of the core that the other packages use, by what they are for.
    /// </summary>
    public static readonly Dictionary<string, string[]> Seam = new()
    {
        ["Starting a sandbox"] = ["Hosting.Startup", "Launch.AkkaChanges", "Engines.IEngine", "Engines.TlsFiles"],
        ["Reading settings"] =
        [
            "Configuration.OptionsBinder",
            "Configuration.PathOptionAttribute",
            "Configuration.Problems",
            "Configuration.SettingsFile",
            "Configuration.TextFile",
        ],
        ["Serving a call"] =
        [
            "Calls.Reason",
            "Diagnostics.Telemetry",
            "Sessions.CallInput",
            "Sessions.CallLimits",
            "Sessions.Requester",
        ],
        ["Running host functions across nodes"] =
        [
            "Calls.HostAnswer",
            "Calls.HostFunction",
            "Records.HostAnswerRecord",
            "Records.HostRequestRecord",
            "Sessions.HostRunner",
        ],
        ["Standing in for a supervisor"] =
        [
            "Diagnostics.SandboxStatus",
            "Diagnostics.TenantStatus",
            "Supervision.Drain",
            "Supervision.Draining",
            "Supervision.DrainOver",
            "Supervision.EndLease",
            "Supervision.GetStatus",
            "Supervision.LeaseLost",
            "Supervision.LeaseWatchers",
            "Supervision.RejectIfQueued",
            "Supervision.WatchLease",
        ],
        ["Sharing between tenants"] =
        [
            "Supervision.Claim",
            "Supervision.Fairness",
            "Supervision.IWaiter",
            "Supervision.TenantTally",
            "Supervision.WaitingLines",
        ],
        ["Sending and storing calls"] =
        [
            "Calls.Checkpointed",
            "Messages.MessageKind",
            "Messages.MessageSerializer",
            "Messages.SentCall",
            "Messages.SentEvent",
            "Messages.SerializerBinding",
            "Records.BundleRecord",
            "Records.CallRecord",
            "Records.CommandRecord",
            "Records.EventRecord",
            "Records.RecordCodec",
            "Values.PackedJson",
        ],
        ["Looking after the engine"] =
        [
            "Docker.EngineFacts",
            "Docker.EngineTools",
            "Docker.Protection",
            "Engines.EngineException",
            "Engines.Progress",
        ],
        ["Basics"] =
        [
            "Basics.ActorFactory",
            "Basics.Durations",
            "Basics.ILocalMessage",
            "Basics.IParcelMaker",
            "Basics.IPortable",
            "Basics.SafeText",
            "Basics.Spelling",
            "Basics.TenantName",
        ],
    };
}
