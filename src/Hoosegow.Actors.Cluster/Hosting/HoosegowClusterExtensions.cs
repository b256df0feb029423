using Akka.Actor;
using Akka.Hosting;
using Akka.Remote.Transport.DotNetty;
using Hoosegow.Actors.Cluster.Hosting;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Hosting;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Cluster;

/// <summary>
/// Adds a sandbox that spans a cluster. It is registered as a local one is, so calling code does not change.
/// Use these beside <c>WithRemoting</c> and <c>WithClustering</c>.
/// </summary>
public static class HoosegowClusterExtensions
{
    /// <summary>Makes this node a worker, with its own engine. Its own calls go to any worker.</summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="configure">Changes the options, after the system's <c>hoosegow</c> section is read.</param>
    /// <param name="cluster">How workers are found.</param>
    public static AkkaConfigurationBuilder WithHoosegowWorker(
        this AkkaConfigurationBuilder builder,
        Action<HoosegowOptions>? configure = null,
        ClusterSandboxOptions? cluster = null
    ) => builder.WithHoosegowWorker<Sandbox>(configure, cluster);

    /// <summary>
    /// Makes this node a worker of the sandbox registered under <typeparamref name="TKey"/>. Nodes match keys by the
    /// type's name.
    /// </summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="configure">Changes the default options.</param>
    /// <param name="cluster">How workers are found.</param>
    public static AkkaConfigurationBuilder WithHoosegowWorker<TKey>(
        this AkkaConfigurationBuilder builder,
        Action<HoosegowOptions>? configure = null,
        ClusterSandboxOptions? cluster = null
    ) => AddSandbox<TKey>(builder, cluster, workerOptions: system => Startup.OptionsFor<TKey>(system, configure));

    /// <summary>Lets this node call the cluster's workers. It needs no engine.</summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="cluster">How workers are found.</param>
    public static AkkaConfigurationBuilder WithHoosegowProxy(
        this AkkaConfigurationBuilder builder,
        ClusterSandboxOptions? cluster = null
    ) => builder.WithHoosegowProxy<Sandbox>(cluster);

    /// <summary>Lets this node call the workers of the sandbox registered under <typeparamref name="TKey"/>.</summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="cluster">How workers are found.</param>
    public static AkkaConfigurationBuilder WithHoosegowProxy<TKey>(
        this AkkaConfigurationBuilder builder,
        ClusterSandboxOptions? cluster = null
    ) => AddSandbox<TKey>(builder, cluster, workerOptions: null);

    /// <summary>
    /// Encrypts all remoting, and lets in only nodes whose certificate was signed by <c>ca.pem</c>. Host names are not
    /// checked, so use an authority that signs nothing but this cluster's nodes.
    /// </summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="certPath">A folder with ca.pem, cert.pem and key.pem.</param>
    /// <exception cref="IOException">The files cannot be loaded.</exception>
    public static AkkaConfigurationBuilder WithHoosegowTls(this AkkaConfigurationBuilder builder, string certPath)
    {
        ArgumentNullException.ThrowIfNull(builder);
        var files = TlsFiles.Load(certPath);
        var certificates = new DotNettySslSetup(
            files.Own,
            suppressValidation: false,
            requireMutualAuthentication: true,
            (certificate, chain, _, _, _) => files.Trusts(certificate, chain)
        );
        return AkkaChanges.ForTls(builder, certificates);
    }

    private static AkkaConfigurationBuilder AddSandbox<TKey>(
        AkkaConfigurationBuilder builder,
        ClusterSandboxOptions? cluster,
        Func<ActorSystem, HoosegowOptions>? workerOptions
    )
    {
        void Start(ActorSystem system, IActorRegistry registry)
        {
            var worker = workerOptions?.Invoke(system);
            var sandbox = ClusterStartup.Start(system, Startup.NameOf<TKey>(), cluster ?? new(), worker);
            registry.Register<TKey>(sandbox.Supervisor);
        }

        return ClusterStartup.AddSettings(builder).WithActors(Start);
    }
}
