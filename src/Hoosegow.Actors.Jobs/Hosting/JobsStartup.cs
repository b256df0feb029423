using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Cluster.Hosting;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Hosting;
using Hoosegow.Actors.Jobs.Client;
using Hoosegow.Actors.Jobs.Running;
using Hoosegow.Actors.Jobs.Storage;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Jobs.Hosting;

/// <summary>Starts jobs on one node: the store, the sandbox and the region that run them, and the desk.</summary>
/// <param name="system">The application's system.</param>
/// <param name="options">Not yet checked.</param>
/// <param name="configureSandbox">The application's changes to the sandbox's options.</param>
/// <param name="engine">Null for the one that the sandbox's options name.</param>
internal sealed class JobsStartup(
    ActorSystem system,
    JobOptions options,
    Action<HoosegowOptions>? configureSandbox,
    IEngine? engine
)
{
    /// <summary>Nodes find each other's regions and workers by this name, so it never changes.</summary>
    private const string Name = "hoosegow-jobs";

    private readonly bool _isClustered = ClusterStartup.IsClustered(system);

    /// <summary>Returns the actor that takes job requests.</summary>
    public Task<IActorRef> StartAsync()
    {
        var problems = new Problems();
        options.Check(problems, _isClustered);
        problems.ThrowIfAny();

        if (_isClustered && options.Role is { } role && !HasRole(role))
        {
            return StartAsClientAsync(role);
        }

        return StartAsRunnerAsync();
    }

    private bool HasRole(string role) => Akka.Cluster.Cluster.Get(system).SelfRoles.Contains(role);

    /// <summary>This node only submits and follows jobs, and those with the role run them.</summary>
    private async Task<IActorRef> StartAsClientAsync(string role)
    {
        var database = await OpenDatabaseAsync();
        var proxy = await ShardedRegion.StartProxyAsync(system, Name, role);
        return StartDesk(database, new JobRegion(Task.FromResult(proxy)), new HoosegowOptions().Limits);
    }

    private async Task<IActorRef> StartAsRunnerAsync()
    {
        var sandboxOptions = Startup.OptionsFor<Sandbox>(system, FitToJobs);
        var database = await OpenDatabaseAsync();
        var sandbox = StartSandbox(sandboxOptions);

        var regionActor = new TaskCompletionSource<IActorRef>();
        var region = new JobRegion(regionActor.Task);
        var jobs = new JobContext(new JobStore(database), options, sandbox, new Telemetry(system, Name), region);
        regionActor.SetResult(await StartRegionAsync(jobs));

        return StartDesk(database, region, sandboxOptions.Limits);
    }

    private void FitToJobs(HoosegowOptions sandbox)
    {
        configureSandbox?.Invoke(sandbox);
        sandbox.Limits.Timeout = options.Timeout;
        sandbox.Pool.MaxConcurrentCalls = options.MaxConcurrentJobs;
        sandbox.Pool.Warm = 0;

        // Too much output does not end a job. The rest is just not stored.
        sandbox.Limits.Output = null;

        // A job that shutdown cuts short resumes, so there is nothing to wait for.
        sandbox.Pool.DrainTimeout = TimeSpan.Zero;
    }

    private async Task<Database> OpenDatabaseAsync()
    {
        var database = Database.Open(options);
        var keeper = ActorFactory.Props(() => new DatabaseKeeper(database));
        ((ExtendedActorSystem)system).SystemActorOf(keeper, $"{Name}-database");
        AkkaChanges.ForJobJournal(system, database.JournalConfig());
        if (database is SqliteDatabase)
        {
            // A file that is damaged or too new should stop the start. A server that is down may come back.
            await new JobCatalog(database).ListAsync(status: null, after: 0, limit: 1, CancellationToken.None);
        }

        return database;
    }

    private Sandbox StartSandbox(HoosegowOptions sandboxOptions)
    {
        if (!_isClustered)
        {
            return Startup.Start(system, Name, sandboxOptions, engine);
        }

        var cluster = new ClusterSandboxOptions { Role = options.Role, DrainTimeout = TimeSpan.Zero };
        return ClusterStartup.Start(system, Name, cluster, sandboxOptions, engine);
    }

    private async Task<IActorRef> StartRegionAsync(JobContext jobs)
    {
        if (_isClustered)
        {
            return await ShardedRegion.StartAsync(system, Name, jobs);
        }

        return system.ActorOf(ActorFactory.Props(() => new LocalRegion(jobs.PropsOf)), $"{Name}-region");
    }

    private IActorRef StartDesk(Database database, JobRegion region, LimitOptions limits)
    {
        var client = new JobClient(system, new JobCatalog(database), limits, region);
        return system.ActorOf(ActorFactory.Props(() => new JobDesk(client, region)), $"{Name}-desk");
    }
}
