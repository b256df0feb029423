using Akka.Actor;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Tests;

public sealed class PoolPlanTests
{
    private static readonly PoolOptions Defaults = new HoosegowOptions().Pool;

    [Theory]
    [InlineData(Isolation.Container, 0, 0, 0, 0, 0, 2)]
    [InlineData(Isolation.Container, 0, 1, 1, 2, 0, 1)]
    [InlineData(Isolation.Shared, 0, 1, 1, 2, 0, 0)]
    [InlineData(Isolation.Shared, 100, 2, 0, 2, 0, 4)]
    [InlineData(Isolation.Shared, 100, 8, 0, 8, 0, 0)]
    [InlineData(Isolation.Container, 100, 0, 0, 0, 3, 1)]
    [InlineData(Isolation.Container, 100, 0, 0, 19, 0, 0)]
    public void Starts_follow_demand_within_every_cap(
        Isolation isolation,
        int waiting,
        int busy,
        int spare,
        int total,
        int failures,
        int starts
    ) =>
        Assert.Equal(
            starts,
            PoolPlan.Starts(
                new PoolCounts(waiting, busy, busy, spare, 0, total),
                Defaults,
                isolation,
                Defaults.Warm,
                failures
            )
        );

    [Theory]
    [InlineData(Isolation.Container, false, 0, false)]
    [InlineData(Isolation.Shared, false, 0, true)]
    [InlineData(Isolation.Shared, true, 0, false)]
    [InlineData(Isolation.Shared, false, 1, false)]
    [InlineData(Isolation.Process, true, 1, true)]
    public void A_pooled_container_is_kept_only_where_nothing_of_the_call_can_reach_the_next(
        Isolation isolation,
        bool isTainted,
        int leftover,
        bool isKept
    )
    {
        var options = new HoosegowOptions();
        var spec = new ContainerSpec(isolation, options.Limits.Memory);
        var slot = new Slot(ActorRefs.Nobody, spec, new LeaseWatchers()) { IsPooled = true, CanBeReused = true };

        Assert.Equal(isKept, PoolPlan.Keeps(slot, new Reuse(new byte[leftover], isTainted), options));
    }

    [Fact]
    public void Only_a_lease_keeps_a_container_beyond_its_number_of_calls()
    {
        var options = new HoosegowOptions { Isolation = Isolation.Shared };
        var calls = options.Pool.MaxCallsPerContainer;
        var clean = new Reuse([], IsTainted: false);
        var spec = new ContainerSpec(Isolation.Shared, options.Limits.Memory);
        var pooled = new Slot(ActorRefs.Nobody, spec, new LeaseWatchers())
        {
            IsPooled = true,
            CanBeReused = true,
            Calls = calls,
        };
        var leased = new Slot(ActorRefs.Nobody, spec, new LeaseWatchers())
        {
            Lease = "mine",
            CanBeReused = true,
            Calls = calls,
        };

        Assert.False(PoolPlan.Keeps(pooled, clean, options));
        Assert.True(PoolPlan.Keeps(leased, clean with { IsTainted = true }, options));
    }
}
