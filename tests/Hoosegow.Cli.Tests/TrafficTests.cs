using Hoosegow.Actors;
using Hoosegow.Cli.Node.Page;

namespace Hoosegow.Cli.Tests;

public sealed class TrafficTests
{
    private readonly Clock _clock = new();
    private readonly Traffic _traffic;

    public TrafficTests() => _traffic = new Traffic(_clock);

    [Fact]
    public void The_median_and_the_p99_are_right_within_a_tenth()
    {
        for (var ms = 1; ms <= 1000; ms++)
        {
            Record(time: TimeSpan.FromMilliseconds(ms));
        }

        var point = _traffic.Summarize(tenant: null).Points[^1];

        Assert.Equal(1000, point.Calls);
        Assert.InRange(point.Median!.Value.TotalMilliseconds, 450, 550);
        Assert.InRange(point.P99!.Value.TotalMilliseconds, 891, 1089);
    }

    [Fact]
    public void A_call_counts_for_five_minutes_and_its_place_is_then_used_afresh()
    {
        Record(time: TimeSpan.MaxValue);
        _clock.Now += TimeSpan.FromSeconds(298);
        Assert.Equal(1, _traffic.Summarize(tenant: null).Points[0].Calls);

        _clock.Now += TimeSpan.FromSeconds(2);
        Assert.Equal(0, _traffic.Summarize(tenant: null).ByStatus[CallStatus.Returned]);

        Record(time: TimeSpan.Zero);
        Assert.Equal(1, _traffic.Summarize(tenant: null).Points.Sum(point => point.Calls));
    }

    [Fact]
    public void A_flood_of_good_calls_leaves_a_failure_in_view_and_a_tenant_sees_only_its_own()
    {
        Record("red", CallStatus.Crashed);
        for (var i = 0; i < 1000; i++)
        {
            Record("blue");
        }

        var all = _traffic.Summarize(tenant: null).Recent;

        Assert.Equal(21, all.Count);
        Assert.Equal(Assert.Single(all, call => call.Tenant == "red"), Assert.Single(_traffic.Summarize("red").Recent));
        Assert.Equal(0, _traffic.Summarize("red").ByStatus[CallStatus.Returned]);
        Assert.Empty(_traffic.Summarize("green").Recent);
    }

    private void Record(string? tenant = null, CallStatus status = CallStatus.Returned, TimeSpan time = default) =>
        _traffic.Record(tenant, "default", "reverse", status, time);

    private sealed class Clock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = DateTimeOffset.UnixEpoch.AddYears(50);

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
