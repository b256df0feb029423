using Akka.Actor;
using Hoosegow.Actors.Configuration;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Hosting;

/// <summary>How the hosting extensions of every package, and the command line, start a sandbox.</summary>
internal static class Startup
{
    /// <summary>The supervisor's name for a registry key.</summary>
    public static string NameOf<TKey>()
    {
        if (IsDefault<TKey>())
        {
            return Sandbox.DefaultName;
        }

        var key = SettingName.Of(typeof(TKey).Name);
        var safeKey = string.Concat(key.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '-'));
        return $"{Sandbox.DefaultName}-{safeKey}";
    }

    /// <summary>Only the default sandbox reads the actor system's own section.</summary>
    public static HoosegowOptions OptionsFor<TKey>(ActorSystem system, Action<HoosegowOptions>? configure) =>
        CheckedOptions.Create(configure, IsDefault<TKey>() ? system.Settings.Config : null);

    /// <summary>The defaults with the caller's changes, checked, where there is no actor system to read.</summary>
    public static HoosegowOptions Options(Action<HoosegowOptions> configure) => CheckedOptions.Create(configure);

    /// <summary>Adds to the options' own list of problems, for a caller that reports them among others.</summary>
    public static void FindProblems(HoosegowOptions options) => OptionsRules.Check(options);

    /// <inheritdoc cref="EarlyEngine"/>
    public static IEngine PrepareEarly(HoosegowOptions options, Progress progress) =>
        new EarlyEngine(EngineChoice.For(options), progress);

    /// <inheritdoc cref="Launcher.StartSupervisor"/>
    public static Sandbox Start(
        ActorSystem system,
        string name,
        HoosegowOptions options,
        IEngine? engine = null,
        string actorSuffix = ""
    ) => new(system, Launcher.StartSupervisor(system, name, options, engine, actorSuffix));

    /// <inheritdoc cref="Launcher.DrainAtShutdown"/>
    public static void DrainAtShutdown(ActorSystem system, IActorRef actor) => Launcher.DrainAtShutdown(system, actor);

    private static bool IsDefault<TKey>() => typeof(TKey) == typeof(Sandbox);
}
