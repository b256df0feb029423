using Akka;
using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Hosting;

/// <summary>Starts a supervisor and ties its end to the actor system's.</summary>
internal static class Startup
{
    public const string DrainPhase = "hoosegow-drain";

    /// <summary>
    /// A shutdown phase of our own, before the node leaves its cluster. Akka's phases give up after seconds, and this
    /// one has no need to: the supervisor bounds its own drain.
    /// </summary>
    public const string DrainPhaseConfig = $$"""
        akka.coordinated-shutdown.phases {
          {{DrainPhase}} { depends-on = [service-requests-done], timeout = 24d }
          service-stop.depends-on = [service-requests-done, {{DrainPhase}}]
        }
        """;

    // What a phase of Akka's must have left, after the drain, for removing containers.
    private static readonly TimeSpan Cleanup = TimeSpan.FromSeconds(2);

    public static Sandbox Start(
        ActorSystem system,
        string name,
        HoosegowOptions options,
        IEngine? engine = null,
        string actorSuffix = ""
    )
    {
        engine ??= EngineChoice.For(options);
        var telemetry = new Telemetry(system, name);
        var sandbox = new Sandbox(
            system,
            system.ActorOf(ActorFactory.Props(() => new Supervisor(options, engine, telemetry)), name + actorSuffix)
        );
        DrainAtShutdown(sandbox);

        // However the system ends, it does not report its end while containers are left.
        system.RegisterOnTermination(() =>
            engine.CloseAsync().Wait(options.Pool.StartTimeout + (2 * options.Engine.Timeout))
        );
        return sandbox;
    }

    public static void DrainAtShutdown(Sandbox sandbox)
    {
        var shutdown = CoordinatedShutdown.Get(sandbox.System);
        var hasOwnPhase = sandbox.System.Settings.Config.HasPath($"akka.coordinated-shutdown.phases.{DrainPhase}");
        var phase = hasOwnPhase ? DrainPhase : CoordinatedShutdown.PhaseServiceRequestsDone;
        var atMost = TimeSpan.FromTicks(Math.Max(0, (shutdown.Timeout(phase) - Cleanup).Ticks));
        shutdown.AddTask(phase, $"drain-{sandbox.Supervisor.Path.Name}", async () =>
        {
            await sandbox.DrainAsync(atMost);
            return Done.Instance;
        });
    }

    /// <summary>Only the default sandbox reads the actor system's own section.</summary>
    public static HoosegowOptions OptionsFor<TKey>(ActorSystem system, Action<HoosegowOptions>? configure) =>
        CheckedOptions.Create(configure, typeof(TKey) == typeof(Sandbox) ? system.Settings.Config : null);

    /// <summary>The supervisor's name for a registry key.</summary>
    public static string NameOf<TKey>() =>
        typeof(TKey) == typeof(Sandbox)
            ? Sandbox.DefaultName
            : $"{Sandbox.DefaultName}-{string.Concat(OptionsBinder.KeyOf(typeof(TKey).Name).Select(c => char.IsAsciiLetterOrDigit(c) ? c : '-'))}";
}
