using Akka.Actor;
using Akka.Cluster;
using Hoosegow.Actors.Jobs.Storage;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>Whether a host may ask the store for jobs, and with whom it would share them.</summary>
internal abstract class Membership
{
    public abstract Candidate Candidate { get; }

    public static Membership Of(ActorSystem system, string? role) =>
        system.Settings.HasCluster ? new InCluster(system, role) : new Alone();

    /// <summary>Why the host must not ask yet, or null.</summary>
    public abstract Task<string?> ObjectionAsync();

    private sealed class Alone : Membership
    {
        public override Candidate Candidate { get; } =
            new($"{Environment.MachineName}, process {Environment.ProcessId}", Fellows: new HashSet<string>());

        public override Task<string?> ObjectionAsync() => Task.FromResult<string?>(null);
    }

    private sealed class InCluster(ActorSystem system, string? role) : Membership
    {
        private readonly AkkaCluster _cluster = AkkaCluster.Get(system);
        private readonly EarlierRelease _earlierRelease = new(system, role);

        public override Candidate Candidate =>
            new(NameOf(_cluster.SelfUniqueAddress), _cluster.State.Members.Select(NameOf).ToHashSet());

        public override async Task<string?> ObjectionAsync()
        {
            var self = _cluster.SelfMember;
            var isMember = self.Status is MemberStatus.Up or MemberStatus.Leaving or MemberStatus.Exiting;
            if (!isMember || _cluster.IsTerminated)
            {
                return "it is not a member of its cluster";
            }

            var older = _cluster.State.Members.Where(member => member.IsOlderThan(self));
            return await _earlierRelease.ObjectionAsync(older);
        }

        private static string NameOf(Member member) => NameOf(member.UniqueAddress);

        private static string NameOf(UniqueAddress member) => $"{member.Address}#{member.Uid}";
    }
}
