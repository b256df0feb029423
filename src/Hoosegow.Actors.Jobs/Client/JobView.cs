using Hoosegow.Actors.Jobs.Model;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Client;

/// <summary>
/// A job as it is until the next news of it. Those who ask a view the same question share one query, and each query
/// begins after the view did, so a change is either in the answer or makes the view outdated.
/// </summary>
internal sealed class JobView(JobCatalog catalog, JobRow job, bool isRowCurrent)
{
    private readonly TaskCompletionSource _outdated = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _lock = new();
    private Task<JobRow?>? _row = isRowCurrent ? Task.FromResult<JobRow?>(job) : null;

    // Only the latest, so that a watcher that catches up on a long history leaves nothing behind.
    private (long After, Task<List<JobEvent>> Events)? _page;

    public Task Outdated => _outdated.Task;

    public void Outdate() => _outdated.TrySetResult();

    /// <summary>Null once retention has removed the job, even if another has taken its id.</summary>
    public Task<JobRow?> RowAsync()
    {
        lock (_lock)
        {
            if (_row is null or { IsFaulted: true })
            {
                _row = catalog.FindAsync(job.Number);
            }

            return _row;
        }
    }

    public Task<List<JobEvent>> EventsAsync(long after)
    {
        lock (_lock)
        {
            if (_page is { Events.IsFaulted: false } page && page.After == after)
            {
                return page.Events;
            }

            var events = catalog.ReadEventsAsync(job, after, CancellationToken.None);
            _page = (after, events);
            return events;
        }
    }
}
