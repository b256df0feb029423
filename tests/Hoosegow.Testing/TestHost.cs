using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Hosting;
using Akka.Remote.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Hoosegow.Testing;

/// <summary>An application in the test's own process, built with Akka.Hosting.</summary>
internal sealed class TestHost(IHost host) : IAsyncDisposable
{
    public IServiceProvider Services => host.Services;

    public ActorSystem System { get; } = host.Services.GetRequiredService<ActorSystem>();

    public static async Task<TestHost> StartAsync(Action<AkkaConfigurationBuilder> configure)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder
            .Services.AddAkka("hoosegow", akka =>
                configure(akka.AddHocon(TestSandbox.QuietSystem, HoconAddMode.Append))
            )
            .AddHealthChecks();
        var host = new TestHost(builder.Build());
        try
        {
            await host.Services.GetRequiredService<IHost>().StartAsync();
            return host;
        }
        catch
        {
            await host.System.Terminate();
            throw;
        }
    }

    /// <summary>A cluster node on loopback.</summary>
    public static Task<TestHost> JoinAsync(
        int port,
        int seed,
        Action<AkkaConfigurationBuilder> configure,
        string scheme = "akka.tcp"
    ) =>
        StartAsync(akka =>
            configure(
                akka.AddHocon(TestNode.FastCluster + "\nakka.loglevel = off", HoconAddMode.Prepend)
                    .WithRemoting("127.0.0.1", port)
                    .WithClustering(new ClusterOptions { SeedNodes = [$"{scheme}://hoosegow@127.0.0.1:{seed}"] })
            )
        );

    public async ValueTask DisposeAsync()
    {
        if (!System.WhenTerminated.IsCompleted)
        {
            await host.StopAsync();
        }

        host.Dispose();
    }
}
