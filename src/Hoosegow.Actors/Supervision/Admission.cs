using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>Whether a sandbox takes a call.</summary>
internal sealed class Admission(HoosegowOptions options, Fairness<Ticket> fairness, Pool pool, Draining draining)
{
    /// <summary>Null if the call is admitted.</summary>
    public Reason? RefusalOf(SandboxCall call, TimeSpan now)
    {
        if (CallLimits.Objection(call, options.Limits) is { } objection)
        {
            return new Reason.NeverFits(objection);
        }

        if (draining.HasBegun)
        {
            return new Reason.ShuttingDown();
        }

        var freePlaces = options.Pool.MaxConcurrentCalls - pool.Running;
        return fairness.RefusalOf(call, ClaimOf(call), freePlaces, now);
    }

    private Claim ClaimOf(SandboxCall call)
    {
        if (pool.HeldBy(call.Lease) is not { } held)
        {
            return Claim.Place;
        }

        return held.Tenant == call.Tenant ? Claim.Nothing : Claim.Adoption;
    }
}
