using Akka;
using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Launch;

/// <summary>Starts a supervisor and ties its end to the actor system's.</summary>
internal static class Launcher
{
    // What a phase of Akka's must have left, after the drain, for removing containers.
    private static readonly TimeSpan Cleanup = TimeSpan.FromSeconds(2);

    /// <param name="system">The actor system.</param>
    /// <param name="name">The sandbox's name in logs and metrics.</param>
    /// <param name="options">Options that have been checked.</param>
    /// <param name="engine">Replaces the engine that the options name.</param>
    /// <param name="actorSuffix">For where another actor has the sandbox's name.</param>
    public static IActorRef StartSupervisor(
        ActorSystem system,
        string name,
        HoosegowOptions options,
        IEngine? engine = null,
        string actorSuffix = ""
    )
    {
        AkkaChanges.ForSandbox(system);
        engine ??= EngineChoice.For(options);
        var telemetry = new Telemetry(system, name);
        var props = ActorFactory.Props(() => new Supervisor(options, engine, telemetry));
        var supervisor = system.ActorOf(props, name + actorSuffix);
        DrainAtShutdown(system, supervisor);

        // However the system ends, it does not report its end while containers are left.
        var longestClose = options.Pool.StartTimeout + (2 * options.Engine.Timeout);
        system.RegisterOnTermination(() => engine.CloseAsync().Wait(longestClose));
        return supervisor;
    }

    /// <summary>For any actor that takes <see cref="Drain"/>.</summary>
    public static void DrainAtShutdown(ActorSystem system, IActorRef actor)
    {
        var shutdown = CoordinatedShutdown.Get(system);
        var phase = DrainPhaseOf(system);
        var timeLeft = shutdown.Timeout(phase) - Cleanup;
        var drain = new Drain(AtMost: Durations.Max(timeLeft, TimeSpan.Zero));
        var stopped = actor.WatchAsync();
        shutdown.AddTask(phase, $"drain-{actor.Path.Name}", async () =>
        {
            await drain.AskAsync(actor, stopped);
            return Done.Instance;
        });
    }

    /// <summary>A system that was created without our configuration has no phase of ours.</summary>
    private static string DrainPhaseOf(ActorSystem system) =>
        system.Settings.Config.HasPath($"akka.coordinated-shutdown.phases.{AkkaChanges.DrainPhase}")
            ? AkkaChanges.DrainPhase
            : CoordinatedShutdown.PhaseServiceRequestsDone;
}
