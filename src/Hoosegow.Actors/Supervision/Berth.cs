using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Supervision;

/// <summary>Where a call will run.</summary>
internal abstract record Berth
{
    /// <summary>In any of the pool's containers of this kind.</summary>
    public sealed record Pooled(ContainerSpec Kind) : Berth;

    /// <summary>In a container that is started for this call, or for its lease.</summary>
    public sealed record Own(ContainerSpec Spec) : Berth;

    /// <summary>Nowhere: no container of this sandbox could honour it.</summary>
    public sealed record Refused(string Why) : Berth;
}
