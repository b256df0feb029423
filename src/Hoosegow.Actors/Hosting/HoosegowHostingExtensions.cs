using Akka.Actor;
using Akka.Hosting;
using Hoosegow.Actors.Hosting;
using Hoosegow.Actors.Launch;
using Hoosegow.Actors.Messages;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Hoosegow.Actors;

/// <summary>Adds sandboxes to an actor system that Akka.Hosting builds.</summary>
public static class HoosegowHostingExtensions
{
    /// <summary>
    /// Starts the default sandbox, registered under <see cref="Sandbox"/>. It drains when the application stops.
    /// </summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="configure">
    /// Changes the options, after the system's own <c>hoosegow</c> section has been read.
    /// </param>
    public static AkkaConfigurationBuilder WithHoosegow(
        this AkkaConfigurationBuilder builder,
        Action<HoosegowOptions>? configure = null
    ) => builder.WithHoosegow<Sandbox>(configure);

    /// <summary>
    /// Starts another sandbox, with its own options and pool, registered under <typeparamref name="TKey"/>.
    /// </summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="configure">Changes the default options.</param>
    public static AkkaConfigurationBuilder WithHoosegow<TKey>(
        this AkkaConfigurationBuilder builder,
        Action<HoosegowOptions>? configure = null
    )
    {
        ArgumentNullException.ThrowIfNull(builder);
        return AkkaChanges.ForSandbox(builder).WithActors(Start);

        void Start(ActorSystem system, IActorRegistry registry)
        {
            var options = Startup.OptionsFor<TKey>(system, configure);
            var sandbox = Startup.Start(system, Startup.NameOf<TKey>(), options);
            registry.Register<TKey>(sandbox.Supervisor);
        }
    }

    /// <summary>
    /// Lets a node without a sandbox send, receive and store calls, events and results. Whatever adds a sandbox does
    /// this too.
    /// </summary>
    /// <param name="builder">The actor system's builder.</param>
    public static AkkaConfigurationBuilder WithHoosegowMessages(this AkkaConfigurationBuilder builder)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return AkkaChanges.ForMessages(builder, CallSerializer.Binding);
    }

    /// <summary>Adds a health check that passes while the default sandbox can take calls.</summary>
    /// <param name="builder">The actor system's builder.</param>
    public static AkkaConfigurationBuilder WithHoosegowHealthCheck(this AkkaConfigurationBuilder builder) =>
        builder.WithHoosegowHealthCheck<Sandbox>();

    /// <summary>
    /// Adds a health check that passes while the sandbox registered under <typeparamref name="TKey"/> can take calls.
    /// </summary>
    /// <param name="builder">The actor system's builder.</param>
    public static AkkaConfigurationBuilder WithHoosegowHealthCheck<TKey>(this AkkaConfigurationBuilder builder)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.WithHealthCheck(Startup.NameOf<TKey>(), async (system, _, cancellation) =>
        {
            var status = await Sandbox.For<TKey>(system).GetStatusAsync(cancellation);
            return status.Problem is { } problem
                ? HealthCheckResult.Unhealthy(problem)
                : HealthCheckResult.Healthy($"{status.Running} of {status.Capacity} running, {status.Queued} queued.");
        });
    }
}
