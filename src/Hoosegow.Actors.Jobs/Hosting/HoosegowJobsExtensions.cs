using Akka.Hosting;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Jobs.Hosting;
using Hoosegow.Actors.Jobs.Wire;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Jobs;

/// <summary>Adds durable jobs to an actor system that Akka.Hosting builds.</summary>
public static class HoosegowJobsExtensions
{
    /// <summary>
    /// Starts the job store and a sandbox for jobs alone, so that they cannot starve other calls. In a clustered
    /// system, jobs are spread over the nodes, and resume on another when theirs is lost.
    /// </summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="configure">Says where jobs are stored, at least.</param>
    /// <param name="sandbox">
    /// Changes the sandbox's options, after the system's own <c>hoosegow</c> section has been read. The time limit,
    /// the output limit and the pool's size come from <see cref="JobOptions"/>.
    /// </param>
    public static AkkaConfigurationBuilder WithHoosegowJobs(
        this AkkaConfigurationBuilder builder,
        Action<JobOptions> configure,
        Action<HoosegowOptions>? sandbox = null
    )
    {
        ArgumentNullException.ThrowIfNull(configure);
        var options = new JobOptions();
        configure(options);
        return builder.WithHoosegowJobs(options, sandbox);
    }

    internal static AkkaConfigurationBuilder WithHoosegowJobs(
        this AkkaConfigurationBuilder builder,
        JobOptions options,
        Action<HoosegowOptions>? sandbox,
        IEngine? engine = null
    )
    {
        AkkaChanges.ForSandbox(builder);
        AkkaChanges.ForMessages(builder, JobSerializer.Binding);
        return builder.WithActors(
            async (system, registry) =>
            {
                var desk = await new JobsStartup(system, options, sandbox, engine).StartAsync();
                registry.Register<JobClient>(desk);
            }
        );
    }
}
