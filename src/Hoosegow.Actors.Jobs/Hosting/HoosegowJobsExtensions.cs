using Akka.Actor;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Cluster.Hosting;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Hosting;

namespace Hoosegow.Actors.Jobs;

/// <summary>Adds durable jobs to an actor system that Akka.Hosting builds.</summary>
public static class HoosegowJobsExtensions
{
    internal const string Name = "hoosegow-jobs";

    // Every node must agree on this, so it can never change.
    private const int Shards = 64;

    /// <summary>
    /// Starts the job store and a sandbox for jobs alone, so that they cannot starve other calls. In a clustered
    /// system, jobs are spread over the nodes, and resume on another when theirs is lost.
    /// </summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="configure">Says where jobs are stored, at least.</param>
    /// <param name="sandbox">
    /// Changes the sandbox's options, after the system's own <c>hoosegow</c> section has been read. The time limit, the
    /// output limit and the pool's size come from <see cref="JobOptions"/>.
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
    ) =>
        ClusterStartup
            .AddSettings(builder)
            .AddHocon(
                ClusterSharding.DefaultConfig().WithFallback(Akka.DistributedData.DistributedData.DefaultConfig()),
                HoconAddMode.Append
            )
            .AddHocon(
                Akka.Cluster.Tools.Singleton.ClusterSingleton.DefaultConfig()
                    .WithFallback(Akka.Persistence.Persistence.DefaultConfig()),
                HoconAddMode.Append
            )
            .WithActors(
                async (system, registry) =>
                    registry.Register<JobClient>(await StartAsync(system, options, sandbox, engine))
            );

    private static async Task<IActorRef> StartAsync(
        ActorSystem system,
        JobOptions options,
        Action<HoosegowOptions>? configure,
        IEngine? engine
    )
    {
        var isClustered = ClusterStartup.IsClustered(system);
        var problems = new Problems();
        options.Check(problems, isClustered);
        problems.ThrowIfAny();
        var runsJobs =
            !isClustered || options.Role is null || Akka.Cluster.Cluster.Get(system).SelfRoles.Contains(options.Role);
        var sandboxOptions = !runsJobs ? null : Startup.OptionsFor<Sandbox>(system, sandbox =>
            {
                configure?.Invoke(sandbox);

                // A job that shutdown cuts short resumes, so there is nothing to wait for.
                (sandbox.Limits.Timeout, sandbox.Limits.Output) = (options.Timeout, null);
                (sandbox.Pool.MaxConcurrentCalls, sandbox.Pool.Warm, sandbox.Pool.DrainTimeout) = (
                    options.MaxConcurrentJobs,
                    0,
                    TimeSpan.Zero
                );
            });

        var database = Database.Open(options);
        system.RegisterOnTermination(database.Dispose);
        system.Settings.InjectTopLevelFallback(database.JournalConfig());
        var store = new JobStore(database);
        if (options.Data is not null)
        {
            // A file that is damaged or too new should stop the start. A server that is down may come back.
            await store.ListAsync(null, 0, 1, default);
        }

        var region = new TaskCompletionSource<IActorRef>();
        void Send(string entity, string message) =>
            region.Task.Result.Tell(new ShardingEnvelope(entity, message), ActorRefs.NoSender);
        var sandbox =
            sandboxOptions is null ? null
            : isClustered
                ? ClusterStartup.Start(
                    system,
                    Name,
                    new ClusterSandboxOptions { Role = options.Role, DrainTimeout = TimeSpan.Zero },
                    sandboxOptions,
                    engine
                )
            : Startup.Start(system, Name, sandboxOptions, engine);
        var jobs = sandbox is null ? null : new JobContext(store, options, sandbox, new Telemetry(system, Name), Send);
        region.SetResult(
            isClustered
                ? await ShardAsync(system, options.Role, jobs)
                : system.ActorOf(ActorFactory.Props(() => new LocalRegion(jobs!.PropsOf)), $"{Name}-region")
        );

        void Dispatch() => Send(JobContext.DispatcherId, JobContext.Run);
        var client = new JobClient(system, store, (sandboxOptions ?? new HoosegowOptions()).Limits, Dispatch);
        return system.ActorOf(ActorFactory.Props(() => new JobDesk(client, Dispatch)), $"{Name}-desk");
    }

    private static Task<IActorRef> ShardAsync(ActorSystem system, string? role, JobContext? jobs)
    {
        var sharding = ClusterSharding.Get(system);
        var extractor = HashCodeMessageExtractor.Create(Shards, _ => null);
        if (jobs is null)
        {
            return sharding.StartProxyAsync(Name, role!, extractor);
        }

        var settings = ClusterShardingSettings
            .Create(system)
            .WithRole(role!)
            .WithRememberEntities(false)
            .WithStateStoreMode(StateStoreMode.DData)
            .WithPassivateIdleAfter(TimeSpan.Zero)
            .WithSupervisorStrategy(SupervisorStrategy.StoppingStrategy);
        return sharding.StartAsync(Name, jobs.PropsOf, settings, extractor, new NeverRebalance(), PoisonPill.Instance);
    }

    /// <summary>Moving a shard would restart its running jobs, and gain nothing: their containers are placed separately.</summary>
    private sealed class NeverRebalance : IShardAllocationStrategy
    {
        public Task<IActorRef> AllocateShard(
            IActorRef requester,
            string shardId,
            System.Collections.Immutable.IImmutableDictionary<
                IActorRef,
                System.Collections.Immutable.IImmutableList<string>
            > currentShardAllocations
        ) => Task.FromResult(currentShardAllocations.MinBy(region => region.Value.Count).Key);

        public Task<System.Collections.Immutable.IImmutableSet<string>> Rebalance(
            System.Collections.Immutable.IImmutableDictionary<
                IActorRef,
                System.Collections.Immutable.IImmutableList<string>
            > currentShardAllocations,
            System.Collections.Immutable.IImmutableSet<string> rebalanceInProgress
        ) => Task.FromResult(rebalanceInProgress.Clear());
    }
}
