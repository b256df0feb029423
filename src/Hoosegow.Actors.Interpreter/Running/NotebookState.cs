namespace Hoosegow.Actors.Interpreter.Running;

/// <summary>
/// Which container has a notebook's variables and files. A lease reports a loss once, perhaps to a cell that has been
/// cancelled, and knows nothing of the leases before it. So a notebook keeps its own account.
/// </summary>
internal sealed class NotebookState
{
    private string? _container;
    private bool _hasUnreportedLoss;

    public void OnEvent(CallEvent happened)
    {
        switch (happened)
        {
            case CallStarted started:
                _hasUnreportedLoss |= _container is not null && _container != started.ContainerId;
                _container = started.ContainerId;
                break;
            case CallResult { MayHaveRun: true, Status: not (CallStatus.Returned or CallStatus.Raised) }:
                _hasUnreportedLoss |= _container is not null;
                _container = null;
                break;
        }
    }

    /// <summary>Whether state was lost since this was last asked.</summary>
    public bool TakeLoss()
    {
        var wasLost = _hasUnreportedLoss;
        _hasUnreportedLoss = false;
        return wasLost;
    }
}
