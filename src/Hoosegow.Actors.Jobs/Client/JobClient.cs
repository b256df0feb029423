using System.Runtime.CompilerServices;
using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Client;
using Hoosegow.Actors.Jobs.Model;
using Hoosegow.Actors.Jobs.Storage;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Jobs;

/// <summary>
/// Submits and follows durable jobs, straight from the database, so it works on any node. Every method can throw
/// <see cref="JobStoreException"/>. This type is also the registry key of the actor that takes the same
/// requests as messages. A client deals with the jobs of one tenant, or with those that have none.
/// </summary>
public sealed class JobClient
{
    private const int MaxPage = 1000;

    private static readonly ConditionalWeakTable<ActorSystem, JobClient> Clients = [];

    private readonly JobCatalog _catalog;
    private readonly LimitOptions _limits;
    private readonly JobFeeds _feeds;
    private readonly JobScope _scope;

    internal JobClient(ActorSystem system, Database database, LimitOptions limits)
    {
        _catalog = new JobCatalog(database);
        _limits = limits;
        _feeds = new JobFeeds(_catalog);
        database.Heard += _feeds.Hear;
        Clients.Add(system, this);
    }

    private JobClient(JobClient other, JobScope scope)
    {
        if (other._scope.Tenant is not null)
        {
            throw new InvalidOperationException("A tenant's client cannot reach other jobs. Start from JobClient.For.");
        }

        _catalog = other._catalog;
        _limits = other._limits;
        _feeds = other._feeds;
        _scope = scope;
    }

    /// <summary>The client of a system that was started with <c>WithHoosegowJobs</c>. It has no tenant.</summary>
    public static JobClient For(ActorSystem system) =>
        Clients.TryGetValue(system, out var client)
            ? client
            : throw new InvalidOperationException(
                "This actor system has no jobs. Add WithHoosegowJobs, and wait until the host has started."
            );

    /// <summary>A client to which only this tenant's jobs exist. Null stands for the jobs without a tenant.</summary>
    /// <exception cref="InvalidOperationException">This client is a tenant's already.</exception>
    public JobClient ForTenant(string? tenant) => new(this, new JobScope(TenantName.Checked(tenant, nameof(tenant))));

    /// <summary>A client whose lists have every tenant's jobs. An id still names a job without a tenant.</summary>
    /// <exception cref="InvalidOperationException">This client is a tenant's.</exception>
    public JobClient AcrossTenants() => new(this, new JobScope(Tenant: null, ListsAll: true));

    /// <summary>
    /// Stores a job under the call's <see cref="SandboxCall.Id"/>. Once this returns, the job is never lost, and it
    /// runs at least once. The same id and call again is the same job. It belongs to this client's tenant, or else to
    /// the call's.
    /// </summary>
    /// <exception cref="JobConflictException">The id belongs to a different call.</exception>
    /// <exception cref="ArgumentException">
    /// A bad id, a call over a limit, one with host functions, or one of another tenant.
    /// </exception>
    public async Task<JobInfo> SubmitAsync(Call call, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(call);
        if (!JobId.IsValid(call.Id))
        {
            throw new ArgumentException(JobId.Rule);
        }

        if (CallLimits.ObjectionToStoring(call, _limits) is { } objection)
        {
            throw new ArgumentException(objection);
        }

        var tenant = TenantName.Checked(_scope.Tenant ?? call.Tenant, nameof(call));
        if (call.Tenant is not null && call.Tenant != tenant)
        {
            throw new ArgumentException("The call names another tenant than this client's.");
        }

        var row = await _catalog.InsertAsync(call with { Tenant = tenant }, cancellation).ConfigureAwait(false);
        return row.Info;
    }

    /// <summary>The job, with its result if it has one. Null if there is none by that id.</summary>
    public async Task<JobInfo?> GetAsync(string id, CancellationToken cancellation = default)
    {
        var row = await FindAsync(id, cancellation).ConfigureAwait(false);
        if (row is null)
        {
            return null;
        }

        if (row.ResultOffset is not { } offset)
        {
            return row.Info;
        }

        var last = await _catalog.ReadEventsAsync(row, after: offset - 1, cancellation).ConfigureAwait(false);
        return row.Info with { Result = last.FirstOrDefault()?.Event as CallResult };
    }

    /// <summary>One page of jobs, oldest first.</summary>
    /// <param name="status">Only jobs with this status.</param>
    /// <param name="after">The previous page's <see cref="JobPage.Next"/>.</param>
    /// <param name="limit">From 1 to 1,000.</param>
    /// <param name="cancellation">Stops the wait.</param>
    public async Task<JobPage> ListAsync(
        JobStatus? status = null,
        long after = 0,
        int limit = 100,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(limit, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(limit, MaxPage);

        // One row more than the page tells whether another page follows.
        var rows = await _catalog.ListAsync(_scope, status, after, limit + 1, cancellation).ConfigureAwait(false);
        var jobs = rows.Take(limit).Select(row => row.Info);
        long? next = rows.Count > limit ? rows[limit - 1].Number : null;
        return new JobPage([.. jobs], next);
    }

    /// <summary>Stores the request to cancel. The job then ends as cancelled, unless it has finished first.</summary>
    /// <exception cref="KeyNotFoundException">There is no such job.</exception>
    public async Task<JobInfo> CancelAsync(string id, CancellationToken cancellation = default)
    {
        var row = await RequireAsync(id, cancellation).ConfigureAwait(false);
        await _catalog.RequestCancelAsync(row.Number, cancellation).ConfigureAwait(false);
        return row.Info;
    }

    /// <summary>Waits until the job has its result. Cancelling the wait leaves the job running.</summary>
    /// <exception cref="KeyNotFoundException">There is no such job.</exception>
    public async Task<CallResult> WaitAsync(string id, CancellationToken cancellation = default)
    {
        using var following = await FollowAsync(id, cancellation).ConfigureAwait(false);
        while (true)
        {
            var view = following.View;
            if (await ResultOffsetAsync(view, id, cancellation).ConfigureAwait(false) is { } offset)
            {
                var last = await view.EventsAsync(after: offset - 1).WaitAsync(cancellation).ConfigureAwait(false);
                return last.FirstOrDefault()?.Event as CallResult ?? throw NotFound(id);
            }

            await view.Outdated.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>The job's events: those stored, then each new one as it is stored, and last its result.</summary>
    /// <param name="id">The job.</param>
    /// <param name="after">The last <see cref="JobEvent.Offset"/> that you have, or 0.</param>
    /// <param name="cancellation">Stops watching, and leaves the job running.</param>
    /// <exception cref="KeyNotFoundException">There is no such job.</exception>
    public async IAsyncEnumerable<JobEvent> WatchAsync(
        string id,
        long after = 0,
        [EnumeratorCancellation] CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(after);
        using var following = await FollowAsync(id, cancellation).ConfigureAwait(false);
        while (true)
        {
            var view = following.View;
            var events = await view.EventsAsync(after).WaitAsync(cancellation).ConfigureAwait(false);
            foreach (var stored in events)
            {
                yield return stored;
                if (stored.Event is CallResult)
                {
                    yield break;
                }
            }

            if (events is [.., var last])
            {
                after = last.Offset;
            }
            else if (await ResultOffsetAsync(view, id, cancellation).ConfigureAwait(false) <= after)
            {
                yield break;
            }

            if (events.Count < Journal.EventsPerRead)
            {
                await view.Outdated.WaitAsync(cancellation).ConfigureAwait(false);
            }
        }
    }

    internal Task<Dictionary<string, long>> CountAsync(CancellationToken cancellation) =>
        _catalog.CountAsync(_scope, cancellation);

    /// <summary>Newest first, and without their results.</summary>
    internal async Task<IReadOnlyList<JobInfo>> ListNewestAsync(
        JobStatus? status,
        int limit,
        CancellationToken cancellation
    )
    {
        var rows = await _catalog.ListNewestAsync(_scope, status, limit, cancellation).ConfigureAwait(false);
        return [.. rows.Select(row => row.Info)];
    }

    internal static KeyNotFoundException NotFound(string id)
    {
        var shown = SafeText.Line(id, JobId.MaxLength);
        return new($"There is no job '{shown}'. It was never submitted, or retention has removed it.");
    }

    /// <summary>Null until the job has finished.</summary>
    private static async Task<long?> ResultOffsetAsync(JobView view, string id, CancellationToken cancellation)
    {
        var row = await view.RowAsync().WaitAsync(cancellation).ConfigureAwait(false);
        return row is null ? throw NotFound(id) : row.ResultOffset;
    }

    private async Task<JobFeeds.Following> FollowAsync(string id, CancellationToken cancellation)
    {
        var newsBefore = _feeds.NewsHeard;
        var job = await RequireAsync(id, cancellation).ConfigureAwait(false);
        return _feeds.Follow(job, newsBefore);
    }

    private async Task<JobRow> RequireAsync(string id, CancellationToken cancellation) =>
        await FindAsync(id, cancellation).ConfigureAwait(false) ?? throw NotFound(id);

    private Task<JobRow?> FindAsync(string id, CancellationToken cancellation) =>
        JobId.IsValid(id) ? _catalog.FindAsync(_scope.Tenant, id, cancellation) : Task.FromResult<JobRow?>(null);
}
