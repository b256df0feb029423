using Akka.Actor;

namespace Hoosegow.Actors.Leases;

/// <summary>Which container has the state of a lease's calls. It tells the holder when that state is lost.</summary>
internal sealed class LeaseState(IActorRef lease, IActorRef? holder)
{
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
    }

    public void OnEnded(CallResult result)
    {
        var endedItsContainer = result is { MayHaveRun: true, Status: not (CallStatus.Returned or CallStatus.Raised) };
        if (_container is not null && endedItsContainer)
        {
            Lose(result.Message);
        }
    }

    /// <summary>Whether state was lost since the last result.</summary>
    public bool TakeLoss()
    {
        var wasLost = _hasUnreportedLoss;
        _hasUnreportedLoss = false;
        return wasLost;
    }

    private void Lose(string reason)
    {
        _container = null;
        _hasUnreportedLoss = true;
        holder?.Tell(new LeaseStateLost(lease, reason, HasEnded: false), lease);
    }
}
