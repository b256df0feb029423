using Akka.Actor;
using Akka.Hosting;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster.Callers;
using Hoosegow.Actors.Cluster.Wire;
using Hoosegow.Actors.Cluster.Workers;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Hosting;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Cluster.Hosting;

internal static class ClusterStartup
{
    public static AkkaConfigurationBuilder AddSettings(AkkaConfigurationBuilder builder) =>
        builder
            .AddHocon(AkkaChanges.DrainPhaseConfig, HoconAddMode.Append)
            // When a node restarts at its old address, a peer may drop a connection that the node has adopted for its own
            // writes. Neither notices, and the resolver downs both. Each side writing on its own connection avoids that.
            .AddHocon("akka.remote.use-passive-connections = off", HoconAddMode.Append)
            .WithCustomSerializer("hoosegow", [typeof(IClusterMessage)], system => new ClusterSerializer(system));

    public static bool IsClustered(ActorSystem system) => system.Settings.HasCluster;

    /// <summary>Starts a gateway and, if options for one are given, a worker.</summary>
    public static Sandbox Start(
        ActorSystem system,
        string name,
        ClusterSandboxOptions cluster,
        HoosegowOptions? worker,
        IEngine? engine = null
    )
    {
        var problems = new Problems();
        cluster.Check(problems);
        problems.Require(
            IsClustered(system),
            "akka.actor.provider",
            "the actor system is not clustered. Add WithRemoting and WithClustering."
        );
        problems.Require(
            worker is null
                || cluster.Role is null
                || !IsClustered(system)
                || Akka.Cluster.Cluster.Get(system).SelfRoles.Contains(cluster.Role),
            "role",
            $"a worker needs the cluster role '{cluster.Role}', or no call will find it. Add it to ClusterOptions.Roles."
        );
        problems.ThrowIfAny();

        var workerName = $"{name}-worker";
        if (worker is not null)
        {
            var supervisor = Startup.Start(system, name, worker, engine, actorSuffix: "-local").Supervisor;
            Startup.DrainAtShutdown(
                new Sandbox(
                    system,
                    system.ActorOf(ActorFactory.Props(() => new Worker(supervisor, worker.Pool)), workerName)
                )
            );
        }

        var telemetry = new Telemetry(system, name, isRemote: true);
        var gateway = new Sandbox(
            system,
            system.ActorOf(ActorFactory.Props(() => new Gateway(workerName, cluster, telemetry)), name)
        );
        Startup.DrainAtShutdown(gateway);
        return gateway;
    }
}
