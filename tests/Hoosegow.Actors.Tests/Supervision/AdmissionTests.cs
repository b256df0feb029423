using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Tests;

/// <summary>Which calls may wait, and whose turn it is, without any actor.</summary>
public sealed class AdmissionTests
{
    private const int MaxQueued = 1000;

    private readonly WaitingLines<Waiter> _lines = new();
    private readonly TenantOptions _tenants = new();
    private readonly List<string?> _places = [];
    private readonly Fairness<Waiter> _fairness;
    private int _tallies;

    public AdmissionTests() => _fairness = new Fairness<Waiter>(_lines, _tenants, MaxQueued, CountPlaces);

    [Theory]
    [InlineData(null)]
    [InlineData("a")]
    public void A_tenant_on_its_own_gets_the_queue_and_the_free_places_and_no_more(string? tenant)
    {
        Assert.Equal(MaxQueued + 2, Flood(tenant, freePlaces: 2));

        var now = TimeSpan.FromSeconds(20);
        var refusal = _fairness.RefusalOf(new Call("any") { Tenant = tenant }, Claim.Place, freePlaces: 2, now);
        var result = Assert.IsType<Reason.QueueIsFull>(refusal).ToResult("id");
        Assert.Equal((TimeSpan.FromSeconds(5), false), (result.RetryAfter, result.NeverFits));
        Assert.Null(_fairness.RefusalOf(new Call("any") { Tenant = tenant }, Claim.Nothing, freePlaces: 0, now));
    }

    [Fact]
    public void A_full_queue_has_room_for_other_tenants_and_a_bound_however_many_come()
    {
        Assert.Equal([1000, 500, 250, 125], "abcd".Select(name => Flood($"{name}")));

        var admitted = Enumerable.Range(0, 10_000).Count(name => TryAdd($"{name}"));

        Assert.Equal((125, 2 * MaxQueued), (admitted, _lines.Count));
    }

    [Fact]
    public void Calls_that_wait_for_their_own_cap_leave_the_free_places_to_others()
    {
        _tenants.MaxRunningCalls = 2;
        _places.Add("a");

        Assert.Equal(MaxQueued + 1, Flood("a", freePlaces: 7));
        Assert.True(TryAdd("b", freePlaces: 7));
        Assert.Equal(["b", "a"], _fairness.Next(places: 7).Select(call => call.Tenant));
    }

    [Fact]
    public void Places_go_to_whoever_then_has_the_fewest_and_in_order_within_a_tenant()
    {
        _places.AddRange(["a", "a", null]);
        Array.ForEach(["a", "a", null, null, "b", "b", "b", "b"], tenant => TryAdd(tenant));

        var next = _fairness.Next(places: 6);

        Assert.Equal(["b", null, "b", null, "a", "b"], next.Select(call => call.Tenant));
        Assert.Equal(_lines.Of("b").Take(3), next.Where(call => call.Tenant == "b"));
    }

    [Fact]
    public void Without_tenants_nothing_is_counted()
    {
        Flood(tenant: null);

        Assert.Equal(_lines.All.Take(3), _fairness.Next(places: 3));
        Assert.Same(_lines.All.First(), _fairness.Next());
        Assert.Equal(0, _tallies);
    }

    [Fact]
    public void A_tenant_whose_calls_have_left_leaves_no_line()
    {
        var back = _lines.Add(new Waiter("a"), QueueEnd.Back);
        var front = _lines.Add(new Waiter("a"), QueueEnd.Front);
        Assert.Same(front.Value, _lines.LongestWaiting);

        _lines.Remove(back);
        _lines.Remove(front);

        Assert.Equal((0, false), (_lines.Count, _lines.HasTenants));
        Assert.Empty(_fairness.Status());
        Assert.IsNotType<LinkedList<Waiter>>(_lines.Of("a"));
    }

    private int Flood(string? tenant, int freePlaces = 0) =>
        Enumerable.Range(0, 3 * MaxQueued).Count(_ => TryAdd(tenant, freePlaces));

    private bool TryAdd(string? tenant, int freePlaces = 0)
    {
        var refusal = _fairness.RefusalOf(new Call("any") { Tenant = tenant }, Claim.Place, freePlaces, TimeSpan.Zero);
        if (refusal is null)
        {
            _lines.Add(new Waiter(tenant), QueueEnd.Back);
        }

        return refusal is null;
    }

    private TenantTally CountPlaces()
    {
        _tallies++;
        var tally = new TenantTally();
        _places.ForEach(tenant => tally.AddPlace(tenant, isLease: false));
        return tally;
    }

    private sealed class Waiter(string? tenant) : IWaiter
    {
        public string? Tenant => tenant;

        public string? Lease => null;

        public TimeSpan WaitingSince => TimeSpan.Zero;
    }
}
