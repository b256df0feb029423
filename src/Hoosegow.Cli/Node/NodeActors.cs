using Akka.Cluster.Hosting;
using Akka.Hosting;
using Akka.Remote.Hosting;
using Hoosegow.Actors;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Jobs;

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

    public static void Configure(AkkaConfigurationBuilder akka, NodeSettings settings)
    {
        akka.ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory());
        akka.AddHocon(AkkaDefaults, HoconAddMode.Prepend);
        akka.AddHocon(settings.Akka, HoconAddMode.Prepend);

        if (settings.Cluster.Address is { } address)
        {
            JoinCluster(akka, settings.Cluster, address);
            AddClusterSandbox(akka, settings);
        }
        else
        {
            akka.AddHocon("akka.actor.provider = local", HoconAddMode.Prepend);
            akka.WithHoosegow(settings.ConfigureSandbox);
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
    }

    private static void AddClusterSandbox(AkkaConfigurationBuilder akka, NodeSettings settings)
    {
        var pool = settings.Sandbox.Pool;
        var calls = new ClusterSandboxOptions
        {
            Role = NodeSettings.WorkerRole,
            MaxQueuedCalls = pool.MaxQueuedCalls,
            QueueTimeout = pool.QueueTimeout,
            DrainTimeout = pool.DrainTimeout,
        };
        if (settings.Cluster.Worker)
        {
            akka.WithHoosegowWorker(settings.ConfigureSandbox, calls);
        }
        else
        {
            akka.WithHoosegowProxy(calls);
        }

        if (settings.Cluster.CertPath is { } certificates)
        {
            akka.WithHoosegowTls(certificates);
        }
    }
}
