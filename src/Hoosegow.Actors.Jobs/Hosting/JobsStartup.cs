using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Hosting;
using Hoosegow.Actors.Jobs.Client;
using Hoosegow.Actors.Jobs.Running;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Hosting;

/// <summary>Starts jobs on one node: the store, the sandbox and the dispatcher that run them, and the desk.</summary>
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
    private const string Name = "hoosegow-jobs";

    private readonly bool _isClustered = system.Settings.HasCluster;

    /// <summary>Returns the actor that takes job requests.</summary>
    public Task<IActorRef> StartAsync()
    {
        var problems = new Problems();
        options.Check(problems, _isClustered);
        problems.ThrowIfAny();

        if (_isClustered && options.Role is { } role && !HasRole(role))
        {
            return StartAsClientAsync();
        }

        return StartAsRunnerAsync();
    }

    private bool HasRole(string role) => Akka.Cluster.Cluster.Get(system).SelfRoles.Contains(role);

    /// <summary>This node only submits and follows jobs, and those with the role run them.</summary>
    private async Task<IActorRef> StartAsClientAsync() =>
        StartDesk(await OpenDatabaseAsync(), new HoosegowOptions().Limits);

    private async Task<IActorRef> StartAsRunnerAsync()
    {
        var sandboxOptions = Startup.OptionsFor<Sandbox>(system, FitToJobs);
        var database = await OpenDatabaseAsync();

        // A job over its tenant's cap waits in the store. The sandbox would reject it.
        var queue = new JobQueue(database, sandboxOptions.TakeTenants());
        var sandbox = Startup.Start(system, Name, sandboxOptions, engine);

        var jobs = new JobContext(database, queue, options, sandbox, new Telemetry(system, Name));
        var dispatcher = system.ActorOf(ActorFactory.Props(() => new Dispatcher(jobs)), $"{Name}-dispatcher");
        Startup.DrainAtShutdown(system, dispatcher);

        return StartDesk(database, sandboxOptions.Limits);
    }

    private void FitToJobs(HoosegowOptions sandbox)
    {
        configureSandbox?.Invoke(sandbox);
        sandbox.Limits.Timeout = options.Timeout;
        sandbox.Pool.MaxConcurrentCalls = options.MaxConcurrentJobs;
        sandbox.Pool.Warm = 0;

        // Too much output does not end a job. The rest is just not stored.
        sandbox.Limits.Output = null;

        // At shutdown each job stops its own call at once, which is how it knows that the stop was planned.
        sandbox.Pool.DrainTimeout = Dispatcher.StepDownTimeout;
    }

    private async Task<Database> OpenDatabaseAsync()
    {
        var database = Database.Open(options);
        var keeper = ActorFactory.Props(() => new DatabaseKeeper(database));
        ((ExtendedActorSystem)system).SystemActorOf(keeper, $"{Name}-database");
        if (database.IsExclusive)
        {
            // A file that is damaged or too new should stop the start. A server that is down may come back.
            await new JobCatalog(database).FindAsync(number: 1);
        }

        return database;
    }

    private IActorRef StartDesk(Database database, LimitOptions limits)
    {
        var client = new JobClient(system, database, limits);
        return system.ActorOf(ActorFactory.Props(() => new JobDesk(client)), $"{Name}-desk");
    }
}
