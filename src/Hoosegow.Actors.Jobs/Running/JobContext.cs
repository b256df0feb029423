using System.Globalization;
using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>What the dispatcher and the jobs' actors share on a node that runs jobs.</summary>
internal sealed record JobContext(
    JobStore Store,
    JobOptions Options,
    Sandbox Sandbox,
    Telemetry Telemetry,
    JobRegion Region
)
{
    public static string Describe(Exception failure) => EngineException.Describe(failure);

    public Props PropsOf(string entityId)
    {
        if (entityId == JobRegion.DispatcherId)
        {
            return ActorFactory.Props(() => new Dispatcher(this));
        }

        var number = long.Parse(entityId, CultureInfo.InvariantCulture);
        return ActorFactory.Props(() => new JobActor(number, this));
    }
}
