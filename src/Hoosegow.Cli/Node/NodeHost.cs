using System.Net.Sockets;
using Akka.Actor;
using Akka.Configuration;
using Akka.Hosting;
using Akka.Remote;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Cli.Node.Page;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using OpenTelemetry.Metrics;

namespace Hoosegow.Cli.Node;

/// <summary>Puts a node together: the actor system, the web server, and their shutdown.</summary>
internal static class NodeHost
{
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
        WebServer.Configure(builder.WebHost, settings);
        ConfigureLogging(builder.Logging);

        var services = builder.Services;
        var shutdownTimeout = settings.Sandboxes.Max(each => each.Options.Pool.DrainTimeout) + ShutdownMargin;
        services.Configure<HostOptions>(host => host.ShutdownTimeout = shutdownTimeout);
        services.AddRoutingCore();
        services.AddOpenTelemetry().WithMetrics(ConfigureMetrics);
        services.AddSingleton(settings).AddSingleton(new Traffic());
        services.AddSingleton<NodeSandboxes>().AddSingleton<Tally>().AddSingleton<Errors>().AddSingleton<Relay>();
        services.AddSingleton<McpRoutes>();
        services.AddAkka(NodeActors.SystemName, (akka, made) =>
            NodeActors.Configure(
                akka,
                settings,
                made.GetRequiredService<NodeSandboxes>(),
                made.GetRequiredService<Relay>()
            )
        );
        if (settings.HasInterpreter)
        {
            McpRoutes.AddServices(services);
        }

        var app = builder.Build();
        app.Use(app.Services.GetRequiredService<Errors>().AnswerAsync);
        app.Use(new Guard(settings.Tokens).InvokeAsync);
        MapRoutes(app);
        return app;
    }

    private static void MapRoutes(WebApplication app)
    {
        Make<CallRoutes>().Map(app);
        Make<CellRoutes>().Map(app);
        Make<McpRoutes>().Map(app);
        Make<JobRoutes>().Map(app);
        Make<StatusRoutes>().Map(app);
        Make<PageRoutes>().Map(app);

        T Make<T>() => ActivatorUtilities.GetServiceOrCreateInstance<T>(app.Services);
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
            .AddFilter("ModelContextProtocol", LogLevel.Error)
            .AddFilter("OpenTelemetry", LogLevel.Warning);

        // With any level on, every request gets an activity and a scope.
        logging.AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);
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
