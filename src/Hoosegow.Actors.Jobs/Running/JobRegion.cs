using System.Globalization;
using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>
/// Reaches the dispatcher and the jobs' actors, on whichever node they are. The ids and the two words are the wire
/// between nodes, so they never change. They are strings because those need no serializer of ours.
/// </summary>
/// <param name="region">
/// A task, because the region is made from actors that need this class. It is complete as soon as the region starts.
/// </param>
internal sealed class JobRegion(Task<IActorRef> region)
{
    public const string DispatcherId = "dispatcher";
    public const string RunWord = "run";
    public const string CancelWord = "cancel";

    public void WakeDispatcher() => Send(DispatcherId, RunWord);

    /// <summary>Starts the job's actor, unless it is there.</summary>
    public void Wake(long number) => Send(IdOf(number), RunWord);

    public void Cancel(long number) => Send(IdOf(number), CancelWord);

    private static string IdOf(long number) => number.ToString(CultureInfo.InvariantCulture);

    private void Send(string entityId, string word) =>
        region.Result.Tell(new ShardingEnvelope(entityId, word), ActorRefs.NoSender);
}
