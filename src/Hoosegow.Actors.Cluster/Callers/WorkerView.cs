using Akka.Actor;
using Hoosegow.Actors.Cluster.Wire;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>
/// What a gateway knows of one node that may be a worker, and what it has there. Each of its calls and leases takes
/// one place.
/// </summary>
internal sealed class WorkerView(Address address)
{
    // A worker that has not answered this many polls is too slow to be given more, even if it is still reachable.
    private const int MaxUnansweredPolls = 4;

    private static readonly Load NoLoad = new(Capacity: 0, Others: 0, Running: 0, Idle: 0, Problem: null);

    // Each with its tenant.
    private readonly Dictionary<string, string?> _leases = [];
    private int _calls;
    private int _unansweredPolls;
    private bool _isLeaving;

    public Address Address => address;

    /// <summary>Nobody, until the node has reported. A node that is not a worker never does.</summary>
    public IActorRef Actor { get; private set; } = ActorRefs.Nobody;

    public bool HasReported => !Actor.IsNobody();

    public Load Load { get; private set; } = NoLoad;

    public WorkerProblem? ReportedProblem { get; private set; }

    /// <summary>It declined a call, and has not reported since.</summary>
    public bool HasDeclined { get; private set; }

    /// <summary>The link of the last call that it got. A later call has a higher one.</summary>
    public long LastLink { get; private set; }

    public Dictionary<string, string?>.KeyCollection Leases => _leases.Keys;

    public int Mine => _calls + _leases.Count;

    public int Free => Load.Capacity - Load.Others - Mine;

    /// <summary>Some call waits in the worker's own queue.</summary>
    public bool IsOverbooked => Free < 0;

    public bool IsUsable => !IsSilent && !_isLeaving && ReportedProblem is null;

    /// <summary>Some node, not always this one, has told the cluster that it cannot reach the worker.</summary>
    public bool IsSuspected { get; set; }

    public bool IsUnreachable => IsSuspected && HasStoppedAnswering;

    private bool HasStoppedAnswering => _unansweredPolls > MaxUnansweredPolls;

    private bool IsSilent => !HasReported || HasStoppedAnswering;

    /// <summary>Why it is not usable, for people. Null if it is.</summary>
    public string? DescribeProblem()
    {
        if (IsSilent)
        {
            return "It does not answer.";
        }

        return _isLeaving ? "It is leaving the cluster." : ReportedProblem?.Sentence;
    }

    public void Polled() => _unansweredPolls++;

    public void Reported(IActorRef actor, Load load)
    {
        Actor = actor;
        Load = load;
        ReportedProblem = WorkerProblem.Read(load.Problem);
        HasDeclined = false;
        _unansweredPolls = 0;
    }

    public void BeganLeaving() => _isLeaving = true;

    /// <summary>A lease's call runs in the lease's place.</summary>
    public void CallPlaced(long link, string? lease, string? tenant = null)
    {
        LastLink = link;
        if (lease is null)
        {
            _calls++;
        }
        else
        {
            _leases[lease] = tenant;
        }
    }

    /// <summary>A lease keeps its place between calls.</summary>
    public void CallEnded(string? lease)
    {
        if (lease is null)
        {
            _calls--;
        }
    }

    /// <summary>The call has to go elsewhere, and its lease with it.</summary>
    public void CallCameBack(string? lease)
    {
        HasDeclined = true;
        if (lease is null)
        {
            _calls--;
        }
        else
        {
            EndLease(lease);
        }
    }

    public string? TenantOf(string lease) => _leases.GetValueOrDefault(lease);

    public void EndLease(string lease) => _leases.Remove(lease);
}
