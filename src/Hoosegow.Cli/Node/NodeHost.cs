using System.Net;
using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Hosting;
using Akka.Remote.Hosting;
using Hoosegow.Actors;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Jobs;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;

namespace Hoosegow.Cli.Node;

/// <summary>Puts a node together: the actor system, the web server, and their shutdown.</summary>
internal static class NodeHost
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

    public static async Task<int> RunAsync(NodeSettings settings, CancellationToken stop)
    {
        await using var app = Build(settings);
        try
        {
            await app.StartAsync(CancellationToken.None);
        }
        catch (Exception e)
            when (e
                    is IOException
                        or JobStoreException
                        or System.Net.Sockets.SocketException
                        or Akka.Remote.RemoteTransportException
                        or AggregateException
                        or Akka.Configuration.ConfigurationException
            )
        {
            await app.StopAsync(CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw new UsageException(
                $"The node cannot start: {(e is IOException or JobStoreException ? e : e.GetBaseException()).Message}"
            );
        }

        // The drain runs while the web server waits for its open requests, so that each still gets its result.
        var shutdown = CoordinatedShutdown.Get(app.Services.GetRequiredService<ActorSystem>());
        app.Lifetime.ApplicationStopping.Register(() => shutdown.Run(CoordinatedShutdown.ClrExitReason.Instance));
        Console.WriteLine($"Listening on {app.Urls.First()}");
        await app.WaitForShutdownAsync(stop);
        return shutdown.ShutdownReason is CoordinatedShutdown.ClusterDowningReason
            ? throw new FailureException("The cluster downed this node. Start it again to rejoin.")
            : ExitCode.Success;
    }

    private static WebApplication Build(NodeSettings settings)
    {
        // Empty, so that no appsettings.json or ASPNETCORE_URLS can open an address that was not checked.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        var (host, port) = NodeSettings.Split(settings.Http.Listen)!.Value;
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.Listen(host == "localhost" ? IPAddress.Loopback : IPAddress.Parse(host), port);
                (kestrel.Limits.MaxRequestBodySize, kestrel.Limits.MaxConcurrentConnections, kestrel.AddServerHeader) =
                    (settings.Http.MaxBody.Bytes, 4096, false);
            });
        builder
            .Logging.AddSimpleConsole(console =>
                (console.SingleLine, console.TimestampFormat, console.UseUtcTimestamp) = (
                    true,
                    "yyyy-MM-ddTHH:mm:ssZ ",
                    true
                )
            )
            .SetMinimumLevel(LogLevel.Debug)
            .AddFilter("Microsoft", LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddFilter("OpenTelemetry", LogLevel.Warning);
        builder
            .Services.Configure<Microsoft.Extensions.Logging.Console.ConsoleLoggerOptions>(console =>
                console.LogToStandardErrorThreshold = LogLevel.Trace
            )
            .Configure<HostOptions>(options =>
                options.ShutdownTimeout = settings.Sandbox.Pool.DrainTimeout + TimeSpan.FromSeconds(30)
            )
            .AddRoutingCore()
            .AddAkka(SystemName, akka => ConfigureAkka(akka, settings))
            .AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(Telemetry.SourceName)
                    .AddPrometheusExporter(prometheus => prometheus.ScrapeResponseCacheDurationMilliseconds = 0)
            );

        var app = builder.Build();
        app.Use(new Guard(NodeSettings.Token).InvokeAsync);
        app.UseOpenTelemetryPrometheusScrapingEndpoint();
        CallRoutes.Map(app, settings);
        JobRoutes.Map(app, settings);
        return app;
    }

    private static void ConfigureAkka(AkkaConfigurationBuilder akka, NodeSettings settings)
    {
        akka.ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory())
            .AddHocon(AkkaDefaults, HoconAddMode.Prepend)
            .AddHocon(settings.Akka, HoconAddMode.Prepend);
        if (settings.Cluster is { Address: { } address } cluster)
        {
            var (host, port) = NodeSettings.Split(address)!.Value;
            akka.WithRemoting(
                    new RemoteOptions
                    {
                        HostName = cluster.Bind ?? host,
                        PublicHostName = host,
                        Port = port,
                    }
                )
                .WithClustering(
                    new ClusterOptions
                    {
                        Roles = cluster.Worker ? [NodeSettings.WorkerRole] : [],
                        SeedNodes =
                        [
                            .. cluster
                                .Seeds.DefaultIfEmpty(address)
                                .Select(seed =>
                                    $"akka{(cluster.CertPath is null ? "" : ".ssl")}.tcp://{SystemName}@{seed}"
                                ),
                        ],
                    }
                );
            var pool = settings.Sandbox.Pool;
            var calls = new ClusterSandboxOptions
            {
                Role = NodeSettings.WorkerRole,
                MaxQueuedCalls = pool.MaxQueuedCalls,
                QueueTimeout = pool.QueueTimeout,
                DrainTimeout = pool.DrainTimeout,
            };
            _ = cluster.Worker
                ? akka.WithHoosegowWorker(settings.ConfigureSandbox, calls)
                : akka.WithHoosegowProxy(calls);
            _ = cluster.CertPath is null ? akka : akka.WithHoosegowTls(cluster.CertPath);
        }
        else
        {
            akka.AddHocon("akka.actor.provider = local", HoconAddMode.Prepend).WithHoosegow(settings.ConfigureSandbox);
        }

        if (settings.HasJobs)
        {
            akka.WithHoosegowJobs(settings.Jobs, settings.ConfigureSandbox);
        }
    }
}
