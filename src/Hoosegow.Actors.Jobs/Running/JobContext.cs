using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>What the dispatcher and the jobs' actors share on a node that runs jobs.</summary>
internal sealed record JobContext(
    Database Database,
    JobQueue Queue,
    JobOptions Options,
    Sandbox Sandbox,
    Telemetry Telemetry
)
{
    public static string Describe(Exception failure) => EngineException.Describe(failure);
}
