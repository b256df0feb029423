using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Akka.Configuration;
using Akka.Hosting;
using Akka.Remote;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using OpenTelemetry.Metrics;

namespace Hoosegow.Cli.Node;

/// <summary>Puts a node together: the actor system, the web server, and their shutdown.</summary>
internal static class NodeHost
{
    private const int MaxConnections = 4096;

    /// <summary>What a shutdown gets beyond the drain, to remove containers and leave the cluster.</summary>
    private static readonly TimeSpan ShutdownMargin = TimeSpan.FromSeconds(30);

    public static async Task<int> RunAsync(NodeSettings settings, CancellationToken stop)
    {
        await using var app = Build(settings);
        await StartAsync(app);

        // The drain runs while the web server waits for its open requests, so that each still gets its result.
        var shutdown = CoordinatedShutdown.Get(app.Services.GetRequiredService<ActorSystem>());
        app.Lifetime.ApplicationStopping.Register(() => shutdown.Run(CoordinatedShutdown.ClrExitReason.Instance));

        Console.WriteLine($"Listening on {app.Urls.First()}");
        await app.WaitForShutdownAsync(stop);
        if (shutdown.ShutdownReason is CoordinatedShutdown.ClusterDowningReason)
        {
            throw new FailureException("The cluster downed this node. Start it again to rejoin.");
        }

        return ExitCode.Success;
    }

    private static WebApplication Build(NodeSettings settings)
    {
        // Empty, so that no appsettings.json or ASPNETCORE_URLS can open an address that was not checked.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => ConfigureServer(kestrel, settings.Http));
        ConfigureLogging(builder.Logging);

        var services = builder.Services;
        var shutdownTimeout = settings.Sandbox.Pool.DrainTimeout + ShutdownMargin;
        services.Configure<HostOptions>(host => host.ShutdownTimeout = shutdownTimeout);
        services.AddRoutingCore();
        services.AddAkka(NodeActors.SystemName, akka => NodeActors.Configure(akka, settings));
        services.AddOpenTelemetry().WithMetrics(ConfigureMetrics);

        var app = builder.Build();
        app.Use(Errors.AnswerAsync);
        app.Use(new Guard(NodeToken.Read()).InvokeAsync);
        app.UseOpenTelemetryPrometheusScrapingEndpoint();
        CallRoutes.Map(app);
        new StatusRoutes(settings).Map(app);
        new JobRoutes(settings, app.Lifetime.ApplicationStopping).Map(app);
        return app;
    }

    private static void ConfigureServer(KestrelServerOptions kestrel, HttpOptions http)
    {
        var (host, port) = HostAndPort.Parse(http.Listen);
        var address = host == "localhost" ? IPAddress.Loopback : IPAddress.Parse(host);
        kestrel.Listen(address, port);
        kestrel.Limits.MaxRequestBodySize = http.MaxBody.Bytes;
        kestrel.Limits.MaxConcurrentConnections = MaxConnections;
        kestrel.AddServerHeader = false;
    }

    private static void ConfigureLogging(ILoggingBuilder logging)
    {
        logging.AddSimpleConsole(console =>
        {
            console.SingleLine = true;
            console.TimestampFormat = "yyyy-MM-ddTHH:mm:ssZ ";
            console.UseUtcTimestamp = true;
        });
        logging.Services.Configure<ConsoleLoggerOptions>(console =>
            console.LogToStandardErrorThreshold = LogLevel.Trace
        );
        logging
            .SetMinimumLevel(LogLevel.Debug)
            .AddFilter("Microsoft", LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddFilter("OpenTelemetry", LogLevel.Warning);
    }

    private static void ConfigureMetrics(MeterProviderBuilder metrics)
    {
        metrics.AddMeter(Telemetry.SourceName);
        metrics.AddPrometheusExporter(prometheus => prometheus.ScrapeResponseCacheDurationMilliseconds = 0);
    }

    private static async Task StartAsync(WebApplication app)
    {
        try
        {
            await app.StartAsync(CancellationToken.None);
        }
        catch (Exception e) when (WhyItCannotStart(e) is { } reason)
        {
            await app.StopAsync(CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw new UsageException($"The node cannot start: {reason}");
        }
    }

    /// <summary>Null for an error that no setting explains.</summary>
    private static string? WhyItCannotStart(Exception error) =>
        error switch
        {
            IOException or JobStoreException => error.Message,
            SocketException or RemoteTransportException or AggregateException or ConfigurationException => error
                .GetBaseException()
                .Message,
            _ => null,
        };
}
