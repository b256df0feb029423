using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Local;
using Hoosegow.Actors.StandIns;

namespace Hoosegow.Actors.Launch;

internal static class EngineChoice
{
    public static IEngine For(HoosegowOptions options) =>
        options switch
        {
            { StandIn: StandIn standIn } => new StandInEngine(standIn),
            { Unsandboxed: true } => new LocalEngine(options),
            _ => new DockerEngine(options),
        };
}
