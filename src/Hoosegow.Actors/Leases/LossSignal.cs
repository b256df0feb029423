namespace Hoosegow.Actors.Leases;

/// <summary>The task behind <c>Lease.WhenStateLost</c>. Only the lease's actor changes it.</summary>
internal sealed class LossSignal
{
    private volatile TaskCompletionSource<LeaseStateLost> _loss = NewSource();

    public Task<LeaseStateLost> Task => _loss.Task;

    /// <summary>The lease's end replaces an earlier loss, and nothing replaces its end.</summary>
    public void Set(LeaseStateLost loss)
    {
        if (loss.HasEnded)
        {
            Renew();
        }

        _loss.TrySetResult(loss);
    }

    /// <summary>The lease has state again.</summary>
    public void Renew()
    {
        if (Task is { IsCompleted: true, Result.HasEnded: false })
        {
            _loss = NewSource();
        }
    }

    private static TaskCompletionSource<LeaseStateLost> NewSource() =>
        new(TaskCreationOptions.RunContinuationsAsynchronously);
}
