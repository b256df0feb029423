using Akka.Configuration;

namespace Hoosegow.Actors.Launch;

/// <summary>The one way to get options that a sandbox can start with.</summary>
internal static class CheckedOptions
{
    /// <summary>
    /// The defaults, then the actor system's own section if one is given, then the caller's changes, checked.
    /// </summary>
    public static HoosegowOptions Create(Action<HoosegowOptions>? configure, Config? system = null)
    {
        var options = new HoosegowOptions();
        if (system?.HasPath(HoosegowOptions.Section) == true)
        {
            options.Load(system.GetConfig(HoosegowOptions.Section));
        }

        configure?.Invoke(options);
        OptionsRules.Check(options);
        options.Problems.ThrowIfAny();
        return options;
    }
}
