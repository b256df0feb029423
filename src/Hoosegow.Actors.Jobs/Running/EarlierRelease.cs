using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>
/// Gets along with nodes that know only format 1, during an upgrade. They take no notice of the store's owner. They
/// run jobs under Akka.Cluster.Sharding, which works while the oldest node is one of them. So this node leaves the
/// jobs alone while such a node is older than it. One caller at a time.
/// </summary>
/// <param name="system">A clustered system.</param>
/// <param name="role">The role of the nodes that run jobs.</param>
internal sealed class EarlierRelease(ActorSystem system, string? role)
{
    private const string TheirRegion = "hoosegow-jobs";
    private const string EmptyRegion = "hoosegow-upgrade";
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(2);

    private readonly HashSet<UniqueAddress> _cleared = [];

    /// <summary>Why this node must leave the jobs to one of the members that are older than it, or null.</summary>
    public async Task<string?> ObjectionAsync(IEnumerable<Member> older)
    {
        foreach (var member in older.Where(member => !_cleared.Contains(member.UniqueAddress)))
        {
            if (await ObjectionToAsync(member.Address) is { } objection)
            {
                return objection;
            }

            _cleared.Add(member.UniqueAddress);
        }

        return null;
    }

    private async Task<string?> ObjectionToAsync(Address node)
    {
        try
        {
            if (!await HasTheirRegionAsync(node))
            {
                return null;
            }
        }
        catch (AskTimeoutException)
        {
            return $"{node} has not said whether it runs them";
        }

        await JoinTheirMajorityAsync();
        return $"{node} runs them, with an earlier release of Hoosegow";
    }

    private async Task<bool> HasTheirRegionAsync(Address node)
    {
        var guardian = system.Settings.Config.GetString("akka.cluster.sharding.guardian-name", "sharding");
        var region = system.ActorSelection(new RootActorPath(node) / "system" / guardian / TheirRegion);
        var answer = await region.Ask<ActorIdentity>(new Identify(TheirRegion), AnswerTimeout);
        return answer.Subject is not null;
    }

    /// <summary>
    /// Their coordinator can start no job until most nodes with the role have confirmed its state. A node confirms it
    /// once it has any region for that role. Starting the region again does nothing.
    /// </summary>
    private Task<IActorRef> JoinTheirMajorityAsync()
    {
        var sharding = ClusterSharding.Get(system);
        var settings = ClusterShardingSettings
            .Create(system)
            .WithRole(role)
            .WithRememberEntities(false)
            .WithStateStoreMode(StateStoreMode.DData);
        var noEntities = HashCodeMessageExtractor.Create(maxNumberOfShards: 1, entityIdExtractor: _ => null);
        return sharding.StartAsync(EmptyRegion, Props.Empty, settings, noEntities);
    }
}
