using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Hoosegow.Actors.Jobs;

/// <summary>What a shard region does in a cluster, for one host: starts an entity when a message for it comes.</summary>
internal sealed class LocalRegion(Func<string, Props> propsOf) : UntypedActor
{
    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void OnReceive(object message)
    {
        if (message is ShardingEnvelope { EntityId: var id } envelope)
        {
            (Context.Child(id) is var child && child.IsNobody() ? Context.ActorOf(propsOf(id), id) : child).Tell(
                envelope.Message
            );
        }
    }
}
