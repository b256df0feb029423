using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>What a host's look at its cluster and at the store has shown.</summary>
internal abstract record Standing : ILocalMessage
{
    private Standing() { }

    /// <summary>It runs jobs, and these are its own.</summary>
    public sealed record Owner(IReadOnlyList<ActiveJob> Jobs) : Standing;

    /// <summary>It runs none, for this reason.</summary>
    public sealed record StandingBy(string Because) : Standing;

    /// <summary>The look failed.</summary>
    public sealed record Unknown(string Problem) : Standing;
}
