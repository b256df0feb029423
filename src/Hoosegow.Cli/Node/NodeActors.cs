using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Hosting;
using Akka.Remote.Hosting;
using Hoosegow.Actors;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Cluster.Hosting;
using Hoosegow.Actors.Hosting;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Actors.Jobs;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Cli.Node;

/// <summary>A node's actor system, alone or in a cluster, set up as any application would.</summary>
internal static class NodeActors
{
    public const string SystemName = "hoosegow";

    private const string AkkaDefaults = """
        akka {
          log-dead-letters = off
          log-dead-letters-during-shutdown = off
          coordinated-shutdown.run-by-clr-shutdown-hook = off
          cluster.split-brain-resolver.stable-after = 10s
          remote.retry-gate-closed-for = 1s
        }
        """;

    public static void Configure(
        AkkaConfigurationBuilder akka,
        NodeSettings settings,
        NodeSandboxes sandboxes,
        Relay relay
    )
    {
        akka.ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory());
        akka.AddHocon(AkkaDefaults, HoconAddMode.Prepend);
        akka.AddHocon(settings.Akka, HoconAddMode.Prepend);

        if (settings.Cluster.Address is { } address)
        {
            JoinCluster(akka, settings.Cluster, address);
            ClusterStartup.AddSettings(akka).WithActors((system, _) => relay.Join(system));
        }
        else
        {
            akka.AddHocon("akka.actor.provider = local", HoconAddMode.Prepend);
            AkkaChanges.ForSandbox(akka);
        }

        foreach (var sandbox in settings.Sandboxes)
        {
            akka.WithActors((system, registry) => sandboxes.Add(Start(system, registry, sandbox, settings)));
        }

        if (settings.HasJobs)
        {
            akka.WithHoosegowJobs(settings.Jobs, settings.ConfigureSandbox);
        }
    }

    private static void JoinCluster(AkkaConfigurationBuilder akka, MembershipOptions cluster, string address)
    {
        var (host, port) = HostAndPort.Parse(address);
        var remoting = new RemoteOptions
        {
            HostName = cluster.Bind ?? host,
            PublicHostName = host,
            Port = port,
        };
        akka.WithRemoting(remoting);

        // A node without seeds founds a cluster of its own.
        var seeds = cluster.Seeds.DefaultIfEmpty(address);
        var scheme = cluster.CertPath is null ? "akka.tcp" : "akka.ssl.tcp";
        var clustering = new ClusterOptions
        {
            Roles = cluster.Worker ? [NodeSettings.WorkerRole] : [],
            SeedNodes = [.. seeds.Select(seed => $"{scheme}://{SystemName}@{seed}")],
        };
        akka.WithClustering(clustering);
        if (cluster.CertPath is { } certificates)
        {
            akka.WithHoosegowTls(certificates);
        }
    }

    private static NodeSandbox Start(
        ActorSystem system,
        IActorRegistry registry,
        SandboxSettings own,
        NodeSettings node
    )
    {
        if (own is SandboxSettings.OfInterpreter code)
        {
            var interpreter = CodeInterpreter.Start(system, code.Language, code.Configure);
            return new NodeSandbox(own.Name, interpreter.Sandbox, own.AllowsCommands) { Interpreter = interpreter };
        }

        // The nodes of a cluster match their sandboxes by this name, and the unnamed one has the library's own.
        var isUnnamed = own.Name == SandboxSettings.Unnamed;
        var name = isUnnamed ? Sandbox.DefaultName : $"{Sandbox.DefaultName}-{own.Name}-sandbox";
        var options = node.Cluster.Worker ? Startup.Options(((SandboxSettings.OfInmate)own).Configure) : null;
        var sandbox = node.IsClustered
            ? ClusterStartup.Start(system, name, CallsIn(own.Options.Pool, own.Options.Tenants), options)
            : Startup.Start(system, name, options!);
        if (isUnnamed)
        {
            registry.Register<Sandbox>(sandbox.Supervisor);
        }

        return new NodeSandbox(own.Name, sandbox, own.AllowsCommands);
    }

    private static ClusterSandboxOptions CallsIn(PoolOptions pool, TenantOptions tenants) =>
        new()
        {
            Role = NodeSettings.WorkerRole,
            MaxQueuedCalls = pool.MaxQueuedCalls,
            QueueTimeout = pool.QueueTimeout,
            DrainTimeout = pool.DrainTimeout,
            Tenants = tenants,
        };
}
