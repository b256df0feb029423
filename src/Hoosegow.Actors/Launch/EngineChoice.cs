using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Local;

namespace Hoosegow.Actors.Launch;

internal static class EngineChoice
{
    public static IEngine For(HoosegowOptions options) =>
        options.Unsandboxed ? new LocalEngine(options) : new DockerEngine(options);
}
