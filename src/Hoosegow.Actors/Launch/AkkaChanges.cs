using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Hosting;
using Hoosegow.Actors.Messages;

namespace Hoosegow.Actors.Launch;

/// <summary>
/// Every change that any of our packages makes to an application's Akka configuration. A builder gets only keys of our
/// own appended, so the order of the application's calls does not matter. Defaults for Akka's keys come later, through
/// <see cref="LateDefaults"/>. The cluster and jobs packages pass in the parts that need their own dependencies.
/// </summary>
internal static class AkkaChanges
{
    /// <summary>
    /// A shutdown phase of our own, before the node leaves its cluster. Akka's phases give up after seconds, and this
    /// one has no need to: the supervisor bounds its own drain.
    /// </summary>
    public const string DrainPhase = "hoosegow-drain";

    private const string Phases = "akka.coordinated-shutdown.phases";

    private const string DrainPhaseConfig =
        $"{Phases}.{DrainPhase} {{ depends-on = [service-requests-done], timeout = 24d }}";

    private const string ClusterSerializer = "hoosegow-cluster";

    // When a node restarts at its old address, a peer may drop a connection that the node has adopted for its own
    // writes. Neither notices, and the resolver downs both. Each side writing on its own connection avoids that.
    private const string OwnConnections = "akka.remote.use-passive-connections = off";

    private const string EncryptedRemoting = "akka.remote.dot-netty.tcp.enable-ssl = true";

    private static readonly string[] PhasesAfterDrain =
    [
        CoordinatedShutdown.PhaseServiceStop,
        CoordinatedShutdown.PhaseBeforeClusterShutdown,
        CoordinatedShutdown.PhaseClusterShardingShutdownRegion,
        CoordinatedShutdown.PhaseClusterLeave,
    ];

    /// <summary>All that a sandbox adds, for a system that is yet to be created.</summary>
    public static Config SandboxConfig() =>
        CallSerializer.Binding.ToConfig().WithFallback(LateDefaults.Binding.ToConfig());

    /// <summary>For every sandbox, that of jobs included.</summary>
    public static AkkaConfigurationBuilder ForSandbox(AkkaConfigurationBuilder builder) =>
        builder.AddHocon(SandboxConfig(), HoconAddMode.Append);

    /// <summary>For a running system in which a sandbox starts: the serializers that it still lacks.</summary>
    public static void ForSandbox(ActorSystem system)
    {
        if (!system.Settings.Config.HasPath(CallSerializer.Binding.Path))
        {
            AddSerializer(system, CallSerializer.Binding);
        }

        if (FailureSerializer.IsNeededIn(system))
        {
            AddSerializer(system, FailureSerializer.Binding);
        }
    }

    /// <summary>For a package's messages.</summary>
    public static AkkaConfigurationBuilder ForMessages(AkkaConfigurationBuilder builder, SerializerBinding binding) =>
        builder.AddHocon(binding.ToConfig(), HoconAddMode.Append);

    /// <summary>For a worker or a proxy. Only <paramref name="messages"/> go through the serializer.</summary>
    public static AkkaConfigurationBuilder ForCluster(
        AkkaConfigurationBuilder builder,
        Type messages,
        Type serializer
    ) => ForMessages(ForSandbox(builder), new SerializerBinding(ClusterSerializer, serializer, [messages]));

    /// <summary>For an application that asks for TLS. It covers all remoting, not only ours.</summary>
    public static AkkaConfigurationBuilder ForTls(AkkaConfigurationBuilder builder, Setup certificates) =>
        builder.AddHocon(EncryptedRemoting, HoconAddMode.Prepend).AddSetup(certificates);

    /// <summary>For a system that is starting. The application's own settings all win over these.</summary>
    public static void AddDefaults(Settings settings)
    {
        AddDrainPhase(settings);
        if (settings.HasCluster && settings.Config.HasPath($"akka.actor.serializers.{ClusterSerializer}"))
        {
            settings.InjectTopLevelFallback(OwnConnections);
        }
    }

    private static void AddSerializer(ActorSystem system, SerializerBinding binding)
    {
        var before = system.Serialization;
        system.Settings.InjectTopLevelFallback(binding.ToConfig());
        RunTimeSerializers.CarryOver(before, rebuilt: system.Serialization);
    }

    /// <summary>
    /// A phase has its place only if a later one depends on it, and a list of those cannot be added to. So ours goes
    /// before the first whose list the application has not set.
    /// </summary>
    private static void AddDrainPhase(Settings settings)
    {
        settings.InjectTopLevelFallback(DrainPhaseConfig);
        foreach (var phase in PhasesAfterDrain)
        {
            var path = $"{Phases}.{phase}.depends-on";
            var earlier = settings.Config.GetStringList(path).Union([DrainPhase]);
            settings.InjectTopLevelFallback($"{path} = [{string.Join(", ", earlier.Select(name => $"\"{name}\""))}]");
            if (settings.Config.GetStringList(path).Contains(DrainPhase))
            {
                return;
            }
        }
    }
}
