using Hoosegow.Actors.Jobs.Model;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Client;

/// <summary>
/// Keeps a current <see cref="JobView"/> of each job that somebody on this host follows. News outdates a view at once.
/// A sweep, one for all the jobs, finds the changes whose news was lost or, by an earlier release, never sent.
/// </summary>
internal sealed class JobFeeds(JobCatalog catalog)
{
    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(2);

    private readonly Dictionary<long, Feed> _feeds = [];
    private readonly Lock _lock = new();
    private bool _isSweeping;
    private long _newsHeard;

    /// <summary>How much news of any job has come so far.</summary>
    public long NewsHeard => Interlocked.Read(ref _newsHeard);

    /// <summary>Dispose it when done.</summary>
    /// <param name="job">Its row is not read again unless it may have changed.</param>
    /// <param name="newsBefore"><see cref="NewsHeard"/> from before the row was read.</param>
    public Following Follow(JobRow job, long newsBefore)
    {
        lock (_lock)
        {
            if (!_feeds.TryGetValue(job.Number, out var feed))
            {
                var isRowCurrent = job.ResultOffset is not null || newsBefore == _newsHeard;
                feed = new Feed(catalog, job, isRowCurrent);
                _feeds.Add(job.Number, feed);
            }

            feed.Followers++;
            StartSweeping();
            return new Following(this, job.Number);
        }
    }

    public void Hear(News news)
    {
        lock (_lock)
        {
            _newsHeard += news == News.OfTheQueue ? 0 : 1;
            _feeds.GetValueOrDefault(news.Job)?.Renew();
        }
    }

    private JobView ViewOf(long number)
    {
        lock (_lock)
        {
            return _feeds[number].View;
        }
    }

    private void Leave(long number)
    {
        lock (_lock)
        {
            if (--_feeds[number].Followers == 0)
            {
                _feeds.Remove(number);
            }
        }
    }

    private void StartSweeping()
    {
        if (!_isSweeping)
        {
            _isSweeping = true;
            _ = Task.Run(SweepWhileFollowedAsync);
        }
    }

    private async Task SweepWhileFollowedAsync()
    {
        await Task.Delay(SweepInterval);
        while (FeedsToSweep() is { Count: > 0 } feeds)
        {
            // While the database is away there is nothing to find, and the watchers wait.
            await SweepAsync(feeds).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(SweepInterval);
        }
    }

    private Dictionary<long, Feed> FeedsToSweep()
    {
        lock (_lock)
        {
            _isSweeping = _feeds.Count > 0;
            return new(_feeds);
        }
    }

    private async Task SweepAsync(Dictionary<long, Feed> feeds)
    {
        var heads = await catalog.HeadsAsync(feeds.Keys);
        lock (_lock)
        {
            foreach (var (number, feed) in feeds)
            {
                feed.Compare(heads.GetValueOrDefault(number));
            }
        }
    }

    /// <summary>One watcher's or waiter's hold on a job.</summary>
    public sealed class Following(JobFeeds feeds, long number) : IDisposable
    {
        public JobView View => feeds.ViewOf(number);

        public void Dispose() => feeds.Leave(number);
    }

    private sealed class Feed(JobCatalog catalog, JobRow job, bool isRowCurrent)
    {
        private JobHead? _head = new(LastOffset: 0, IsFinished: false);

        public int Followers { get; set; }

        public JobView View { get; private set; } = new(catalog, job, isRowCurrent);

        public void Renew()
        {
            View.Outdate();
            View = new JobView(catalog, job, isRowCurrent: false);
        }

        public void Compare(JobHead? head)
        {
            if (head != _head)
            {
                _head = head;
                Renew();
            }
        }
    }
}
