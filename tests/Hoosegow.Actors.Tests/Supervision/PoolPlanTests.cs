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
            PoolPlan.Starts(new PoolCounts(waiting, busy, busy, spare, 0, total), Defaults, isolation, failures)
        );

    [Theory]
    [InlineData(0, false, 0)]
    [InlineData(1, false, 100)]
    [InlineData(4, false, 800)]
    [InlineData(5000, false, 10_000)]
    [InlineData(5000, true, 1000)]
    public void Backoff_doubles_up_to_a_cap(int failures, bool callsAreWaiting, int milliseconds) =>
        Assert.Equal(TimeSpan.FromMilliseconds(milliseconds), PoolPlan.Backoff(failures, callsAreWaiting));
}
