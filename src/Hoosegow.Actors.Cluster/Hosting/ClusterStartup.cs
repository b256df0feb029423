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

/// <summary>Starts a node's part of a sandbox that spans a cluster, and ties its end to the actor system's.</summary>
internal static class ClusterStartup
{
    public static AkkaConfigurationBuilder AddSettings(AkkaConfigurationBuilder builder) =>
        AkkaChanges.ForCluster(builder, typeof(IClusterMessage), typeof(ClusterSerializer));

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
        Check(system, cluster, isWorker: worker is not null);

        // A call that waited at a worker for its tenant's cap would keep a place there from others.
        var workersCaps = worker?.TakeTenants();
        var tenants = cluster.Tenants ?? workersCaps ?? new TenantOptions();

        var workerName = $"{name}-worker";
        if (worker is not null)
        {
            var supervisor = Startup.Start(system, name, worker, engine, actorSuffix: "-local").Supervisor;
            StartAndDrainAtShutdown(system, workerName, () => new Worker(supervisor, worker.Pool));
        }

        var telemetry = new Telemetry(system, name, isRemote: true);
        return StartAndDrainAtShutdown(system, name, () => new Gateway(workerName, cluster, tenants, telemetry));
    }

    private static void Check(ActorSystem system, ClusterSandboxOptions cluster, bool isWorker)
    {
        var problems = new Problems();
        cluster.Check(problems);
        if (!IsClustered(system))
        {
            problems.Add(
                "akka.actor.provider",
                "the actor system is not clustered. Add WithRemoting and WithClustering."
            );
        }
        else if (isWorker && cluster.Role is { } role)
        {
            problems.Require(
                Akka.Cluster.Cluster.Get(system).SelfRoles.Contains(role),
                "role",
                $"a worker needs the cluster role '{role}', or no call will find it. Add it to ClusterOptions.Roles."
            );
        }

        problems.ThrowIfAny();
    }

    private static Sandbox StartAndDrainAtShutdown<TActor>(ActorSystem system, string name, Func<TActor> create)
        where TActor : ActorBase
    {
        var sandbox = new Sandbox(system, system.ActorOf(ActorFactory.Props(create), name));
        Startup.DrainAtShutdown(system, sandbox.Supervisor);
        return sandbox;
    }
}
