using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Tests;

public sealed class AdmissionTests
{
    private static readonly Call Small = new("any");
    private static readonly Occupancy Full = new(Calls: 5, CallHasPlace: false, IsDraining: false);

    private readonly HoosegowOptions _options = new()
    {
        Pool = { MaxConcurrentCalls = 2, MaxQueuedCalls = 3 },
        Limits = { Arguments = 1024 },
    };

    [Fact]
    public void The_last_place_is_given_and_no_more()
    {
        Assert.Null(Admission.RefusalOf(Small, Full with { Calls = 4 }, _options));
        Assert.Equal(new Reason.QueueIsFull(3), Admission.RefusalOf(Small, Full, _options));
    }

    [Fact]
    public void A_lease_that_holds_a_container_needs_no_place_but_cannot_pass_a_drain()
    {
        var leased = Full with { CallHasPlace = true };

        Assert.Null(Admission.RefusalOf(Small, leased, _options));
        Assert.IsType<Reason.ShuttingDown>(Admission.RefusalOf(Small, leased with { IsDraining = true }, _options));
    }

    [Fact]
    public void A_call_that_can_never_fit_hears_that_first_so_that_nobody_tries_it_elsewhere()
    {
        var large = new Call("any", new byte[4096]);
        var refusal = Admission.RefusalOf(large, Full with { IsDraining = true }, _options);

        Assert.True(Assert.IsType<Reason.NeverFits>(refusal).ToResult(large.Id).NeverFits);
        Assert.False(new Reason.QueueIsFull(3).ToResult(large.Id).NeverFits);
    }
}
