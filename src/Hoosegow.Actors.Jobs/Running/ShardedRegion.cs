using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>Spreads the dispatcher and the jobs' actors over a cluster.</summary>
internal static class ShardedRegion
{
    // Every node must agree on this, so it can never change.
    private const int Shards = 64;

    // Every message comes in an envelope, which names its entity.
    private static readonly IMessageExtractor Extractor = HashCodeMessageExtractor.Create(
        Shards,
        entityIdExtractor: _ => null
    );

    public static Task<IActorRef> StartAsync(ActorSystem system, string name, JobContext jobs)
    {
        var settings = ClusterShardingSettings
            .Create(system)
            .WithRole(jobs.Options.Role)
            .WithRememberEntities(false)
            .WithStateStoreMode(StateStoreMode.DData)
            .WithPassivateIdleAfter(TimeSpan.Zero)
            .WithSupervisorStrategy(SupervisorStrategy.StoppingStrategy);
        return ClusterSharding
            .Get(system)
            .StartAsync(name, jobs.PropsOf, settings, Extractor, new NeverRebalance(), PoisonPill.Instance);
    }

    /// <summary>For a node that runs no jobs: reaches the region on the nodes that have the role.</summary>
    public static Task<IActorRef> StartProxyAsync(ActorSystem system, string name, string role) =>
        ClusterSharding.Get(system).StartProxyAsync(name, role, Extractor);

    /// <summary>
    /// Moving a shard would restart its running jobs, and gain nothing: their containers are placed separately.
    /// </summary>
    private sealed class NeverRebalance : IShardAllocationStrategy
    {
        public Task<IActorRef> AllocateShard(
            IActorRef requester,
            string shardId,
            IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations
        ) => Task.FromResult(currentShardAllocations.MinBy(region => region.Value.Count).Key);

        public Task<IImmutableSet<string>> Rebalance(
            IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations,
            IImmutableSet<string> rebalanceInProgress
        ) => Task.FromResult(rebalanceInProgress.Clear());
    }
}
