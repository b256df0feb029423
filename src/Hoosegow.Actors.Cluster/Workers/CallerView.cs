using Akka.Actor;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Cluster.Wire;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>What one calling node has at this worker. Each of its calls and leases takes one place.</summary>
internal sealed class CallerView(Address address)
{
    // As long as a gateway waits for a worker before it gives it no more calls.
    private const int MaxMissedPolls = 4;

    private readonly HashSet<IActorRef> _calls = [];
    private readonly HashSet<string> _leases = [];
    private readonly Dictionary<string, LeaseLost> _losses = [];
    private int _silentTicks;

    public Address Address => address;

    /// <summary>Where reports go. Nowhere, until the node has polled.</summary>
    public IActorRef Gateway { get; private set; } = ActorRefs.Nobody;

    /// <summary>If so, it hears of a free place at once, and not only at its next poll.</summary>
    public bool IsWaitingForRoom { get; set; }

    public int Taken => _calls.Count + _leases.Count;

    public bool HasMissedPolls => _silentTicks > MaxMissedPolls;

    public bool HasStoppedPolling => _silentTicks > Link.SilentPulses;

    public void Polled(IActorRef gateway)
    {
        Gateway = gateway;
        _silentTicks = 0;
    }

    public void Tick() => _silentTicks++;

    public bool Holds(string? lease) => lease is not null && _leases.Contains(lease);

    /// <summary>A lease's call runs in the lease's place.</summary>
    public void TakePlace(IActorRef session, string? lease)
    {
        if (lease is null)
        {
            _calls.Add(session);
        }
        else
        {
            _leases.Add(lease);
            _losses.Remove(lease);
        }
    }

    /// <summary>False if the session had no place of its own.</summary>
    public bool FreePlace(IActorRef session) => _calls.Remove(session);

    /// <summary>Returns the leases that thereby end.</summary>
    public List<string> KeepOnlyLeases(string[] kept)
    {
        var ended = _leases.Except(kept).ToList();
        _leases.ExceptWith(ended);
        ended.ForEach(lease => _losses.Remove(lease));
        return ended;
    }

    /// <summary>Tells the node now, and keeps the loss until the lease has its next call.</summary>
    public void Lose(LeaseLost loss)
    {
        _losses[loss.Lease] = loss;
        Gateway.Tell(LossNotice.Write(loss));
    }

    /// <summary>Makes up for a notice that was lost, and tells of leases that this worker has forgotten.</summary>
    public void RepeatLosses(string[] believedHeld)
    {
        var forgotten = believedHeld
            .Except(_leases)
            .Select(lease => new LeaseLost(lease, ContainerId: null, "The worker has given up the lease."));
        foreach (var loss in _losses.Values.Concat(forgotten))
        {
            Gateway.Tell(LossNotice.Write(loss));
        }
    }
}
