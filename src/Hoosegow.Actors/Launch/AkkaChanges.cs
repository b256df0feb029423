using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Hosting;
using Akka.Serialization;

namespace Hoosegow.Actors.Launch;

/// <summary>
/// Every change that any of our packages makes to an application's Akka configuration. What is appended is a default,
/// which the application can override. What is prepended wins. The cluster and jobs packages pass in the parts that
/// need their own dependencies.
/// </summary>
internal static class AkkaChanges
{
    /// <summary>
    /// A shutdown phase of our own, before the node leaves its cluster. Akka's phases give up after seconds, and this
    /// one has no need to: the supervisor bounds its own drain.
    /// </summary>
    public const string DrainPhase = "hoosegow-drain";

    private const string DrainPhaseConfig = $$"""
        akka.coordinated-shutdown.phases {
          {{DrainPhase}} { depends-on = [service-requests-done], timeout = 24d }
          service-stop.depends-on = [service-requests-done, {{DrainPhase}}]
        }
        """;

    // When a node restarts at its old address, a peer may drop a connection that the node has adopted for its own
    // writes. Neither notices, and the resolver downs both. Each side writing on its own connection avoids that.
    private const string OwnConnections = "akka.remote.use-passive-connections = off";

    private const string EncryptedRemoting = "akka.remote.dot-netty.tcp.enable-ssl = true";

    /// <summary>For every sandbox.</summary>
    public static AkkaConfigurationBuilder ForSandbox(AkkaConfigurationBuilder builder) =>
        builder.AddHocon(DrainPhaseConfig, HoconAddMode.Append);

    /// <summary>For a worker, a proxy or jobs. Only <paramref name="messages"/> go through the serializer.</summary>
    public static AkkaConfigurationBuilder ForCluster(
        AkkaConfigurationBuilder builder,
        Type messages,
        Func<ExtendedActorSystem, Serializer> serializer
    ) =>
        ForSandbox(builder)
            .AddHocon(OwnConnections, HoconAddMode.Append)
            .WithCustomSerializer("hoosegow", [messages], serializer);

    /// <summary>For an application that asks for TLS. It covers all remoting, not only ours.</summary>
    public static AkkaConfigurationBuilder ForTls(AkkaConfigurationBuilder builder, Setup certificates) =>
        builder.AddHocon(EncryptedRemoting, HoconAddMode.Prepend).AddSetup(certificates);

    /// <summary>For jobs, on top of <see cref="ForCluster"/>: the defaults of the Akka modules that they use.</summary>
    public static AkkaConfigurationBuilder ForJobs(
        AkkaConfigurationBuilder builder,
        Config sharding,
        Config distributedData,
        Config singleton,
        Config persistence
    ) =>
        builder
            .AddHocon(sharding.WithFallback(distributedData), HoconAddMode.Append)
            .AddHocon(singleton.WithFallback(persistence), HoconAddMode.Append);

    /// <summary>The jobs' own journal. It is added to the running system, once the database is known.</summary>
    public static void ForJobJournal(ActorSystem system, Config journal) =>
        system.Settings.InjectTopLevelFallback(journal);
}
