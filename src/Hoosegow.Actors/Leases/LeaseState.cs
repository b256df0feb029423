using Akka.Actor;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Leases;

/// <summary>Which container has the state of a lease's calls. It tells the lease's users when that is lost.</summary>
internal sealed class LeaseState(IActorRef lease, IActorRef? holder, LossSignal signal)
{
    private readonly List<LeaseLost> _notices = [];
    private string? _container;
    private bool _hasUnreportedLoss;

    public void OnEvent(CallEvent happened)
    {
        if (happened is not CallStarted started)
        {
            return;
        }

        if (_container is not null && _container != started.ContainerId)
        {
            Lose("The lease's container ended between calls.");
        }

        _container = started.ContainerId;
        signal.Renew();
    }

    public void OnEnded(CallResult result)
    {
        var endedInOrder = result.KeptContainer || result.Status is CallStatus.Returned or CallStatus.Raised;
        var endedItsContainer = result.MayHaveRun && !endedInOrder;
        if (_container is not null && endedItsContainer)
        {
            Lose(result.Message);
        }
    }

    /// <summary>Keeps it for <see cref="ReadNotices"/>. It can overtake the events of a call that runs.</summary>
    public void OnNotice(LeaseLost notice) =>
        _notices.Add(notice with { ContainerId = notice.ContainerId ?? _container });

    /// <summary>For between calls. A notice about any container but the present one is old news.</summary>
    public void ReadNotices()
    {
        if (_container is not null && _notices.Find(notice => notice.ContainerId == _container) is { } current)
        {
            Lose(current.Problem);
        }

        _notices.Clear();
    }

    /// <summary>Whether state was lost since the last result.</summary>
    public bool TakeLoss()
    {
        var wasLost = _hasUnreportedLoss;
        _hasUnreportedLoss = false;
        return wasLost;
    }

    /// <summary>The lease ends, and its user did not ask for that.</summary>
    public void OnRevoked(string reason) => Announce(new LeaseStateLost(lease, reason, HasEnded: true));

    /// <summary>However the lease has ended, nobody is left waiting.</summary>
    public void OnStopped() => signal.Set(new LeaseStateLost(lease, "The lease has ended.", HasEnded: true));

    private void Lose(string reason)
    {
        _container = null;
        _hasUnreportedLoss = true;
        Announce(new LeaseStateLost(lease, reason, HasEnded: false));
    }

    private void Announce(LeaseStateLost loss)
    {
        signal.Set(loss);
        holder?.Tell(loss, lease);
    }
}
