using System.Text.Json.Nodes;
using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class HostingTests
{
    [Fact]
    public async Task Sandboxes_are_found_by_key_checked_for_health_and_drained_for_longer_than_Akkas_own_phases()
    {
        var (label, aot) = ($"hoosegow.test.{Guid.NewGuid():N}", await TestEngine.Shared.ImageAsync(Inmate.Aot));
        await using var host = await TestHost.StartAsync(akka =>
            akka.AddHocon(
                    $"hoosegow {{ image = \"{aot}\", pool.drain-timeout = 1m }}\nakka.coordinated-shutdown.default-phase-timeout = 1s",
                    HoconAddMode.Prepend
                )
                .WithHoosegow(options => options.Container.CreateOptions["Labels"] = new JsonObject { [label] = "" })
                .WithHoosegow<NoEngine>(options =>
                    (options.Image, options.Engine.Host) = ("other", "unix:///no/engine")
                )
                .WithHoosegowHealthCheck()
                .WithHoosegowHealthCheck<NoEngine>()
        );
        var system = host.System;

        Assert.Equal(
            11,
            (
                await host
                    .Services.GetRequiredService<IRequiredActor<Sandbox>>()
                    .ActorRef.Ask<CallResult>(new Call("add", 1))
            ).GetValue<int>()
        );
        (await Sandbox.For<NoEngine>(system).CallAsync(new Call("add", 1))).Is(CallStatus.Unavailable, "/no/engine");
        var health = (await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries;
        Assert.Equal(
            (HealthStatus.Healthy, HealthStatus.Unhealthy),
            (health["hoosegow"].Status, health["hoosegow-no-engine"].Status)
        );

        var running = await RunningCall.StartAsync(Sandbox.For(system), new Call("sleep", 2500));
        await host.DisposeAsync();

        (await running.Result).Is(CallStatus.Returned);
        Assert.Empty(await TestEngine.Shared.ContainersAsync(label));
    }

    [Fact]
    public async Task Bad_options_stop_the_application_from_starting()
    {
        var error = await Assert.ThrowsAsync<HoosegowConfigurationException>(() =>
            TestHost.StartAsync(akka => akka.WithHoosegow(options => options.Limits.Pids = 0))
        );

        Assert.Equal(2, error.Problems.Count);
    }

    private sealed class NoEngine;
}
