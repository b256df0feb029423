using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>What a shard region does in a cluster, for one host: starts an entity when its message comes.</summary>
internal sealed class LocalRegion(Func<string, Props> propsOf) : UntypedActor
{
    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void OnReceive(object message)
    {
        if (message is ShardingEnvelope envelope)
        {
            EntityOf(envelope.EntityId).Tell(envelope.Message);
        }
    }

    private IActorRef EntityOf(string id)
    {
        var child = Context.Child(id);
        return child.IsNobody() ? Context.ActorOf(propsOf(id), id) : child;
    }
}
