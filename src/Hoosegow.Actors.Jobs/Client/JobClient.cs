using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Jobs;

/// <summary>
/// Submits and follows durable jobs, straight from the database, so it works on any node. Every method can throw
/// <see cref="JobStoreException"/>. This type is also the registry key of the actor that takes the same requests as messages.
/// </summary>
public sealed partial class JobClient
{
    private const int MaxPage = 1000;

    private static readonly ConditionalWeakTable<ActorSystem, JobClient> Clients = [];

    private readonly JobStore _store;
    private readonly LimitOptions _limits;
    private readonly Action _dispatch;

    internal JobClient(ActorSystem system, JobStore store, LimitOptions limits, Action dispatch)
    {
        (_store, _limits, _dispatch) = (store, limits, dispatch);
        Clients.Add(system, this);
    }

    /// <summary>The client of a system that was started with <c>WithHoosegowJobs</c>.</summary>
    public static JobClient For(ActorSystem system) =>
        Clients.TryGetValue(system, out var client)
            ? client
            : throw new InvalidOperationException(
                "This actor system has no jobs. Add WithHoosegowJobs, and wait until the host has started."
            );

    /// <summary>
    /// Stores a job under the call's <see cref="SandboxCall.Id"/>. Once this returns, the job is never lost, and it runs
    /// at least once. The same id and call again is the same job.
    /// </summary>
    /// <exception cref="JobConflictException">The id belongs to a different call.</exception>
    /// <exception cref="ArgumentException">The id is not valid, or the call is over a limit.</exception>
    public async Task<JobInfo> SubmitAsync(Call call, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(call);
        if (
            (
                ValidId().IsMatch(call.Id)
                    ? CallLimits.Objection(call, _limits)
                    : "A job's id has 1 to 128 letters, digits and ._:- and starts with a letter or a digit."
            ) is
            { } objection
        )
        {
            throw new ArgumentException(objection);
        }

        var row = await _store.InsertAsync(call, cancellation).ConfigureAwait(false);
        _dispatch();
        return row.Info;
    }

    /// <summary>The job, with its result if it has one. Null if there is none by that id.</summary>
    public async Task<JobInfo?> GetAsync(string id, CancellationToken cancellation = default) =>
        ValidId().IsMatch(id) && await _store.FindAsync(id, cancellation).ConfigureAwait(false) is { } row
            ? await WithResultAsync(row, cancellation).ConfigureAwait(false)
            : null;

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
        var rows = await _store.ListAsync(status, after, limit + 1, cancellation).ConfigureAwait(false);
        return new JobPage(
            [.. rows.Take(limit).Select(row => row.Info)],
            rows.Count > limit ? rows[limit - 1].Number : null
        );
    }

    /// <summary>Stores the request to cancel. The job then ends as cancelled, unless it has finished first.</summary>
    /// <exception cref="KeyNotFoundException">There is no such job.</exception>
    public async Task<JobInfo> CancelAsync(string id, CancellationToken cancellation = default)
    {
        var row = await RequireAsync(id, cancellation).ConfigureAwait(false);
        await _store.RequestCancelAsync(row.Number, cancellation).ConfigureAwait(false);
        _dispatch();
        return row.Info;
    }

    /// <summary>Waits until the job has its result. Cancelling the wait leaves the job running.</summary>
    /// <exception cref="KeyNotFoundException">There is no such job.</exception>
    public async Task<CallResult> WaitAsync(string id, CancellationToken cancellation = default)
    {
        for (var polls = 0; ; polls++)
        {
            if (
                await WithResultAsync(await RequireAsync(id, cancellation).ConfigureAwait(false), cancellation)
                    .ConfigureAwait(false) is
                { Result: { } result }
            )
            {
                return result;
            }

            await PauseAsync(polls, cancellation).ConfigureAwait(false);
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
        var number = (await RequireAsync(id, cancellation).ConfigureAwait(false)).Number;
        for (var polls = 0; ; polls++)
        {
            var events = await _store.ReadEventsAsync(number, id, after, 256, cancellation).ConfigureAwait(false);
            foreach (var stored in events)
            {
                (after, polls) = (stored.Offset, 0);
                yield return stored;
                if (stored.Event is CallResult)
                {
                    yield break;
                }
            }

            if (events.Count == 0)
            {
                var row = await RequireAsync(id, cancellation).ConfigureAwait(false);
                if (row.Number != number ? throw NotFound(id) : row.ResultOffset <= after)
                {
                    yield break;
                }

                await PauseAsync(polls, cancellation).ConfigureAwait(false);
            }
        }
    }

    internal Task<Dictionary<string, long>> CountAsync(CancellationToken cancellation) =>
        _store.CountAsync(cancellation);

    internal static KeyNotFoundException NotFound(string id) =>
        new($"There is no job '{SafeText.Line(id, 128)}'. It was never submitted, or retention has removed it.");

    private static Task PauseAsync(int polls, CancellationToken cancellation) =>
        Task.Delay(25 * Math.Clamp(polls, 1, 10), cancellation);

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9._:-]{0,127}\z")]
    private static partial Regex ValidId();

    private async Task<JobRow> RequireAsync(string id, CancellationToken cancellation) =>
        (ValidId().IsMatch(id) ? await _store.FindAsync(id, cancellation).ConfigureAwait(false) : null)
        ?? throw NotFound(id);

    private async Task<JobInfo> WithResultAsync(JobRow row, CancellationToken cancellation) =>
        row.ResultOffset is not { } offset
            ? row.Info
            : row.Info with
            {
                Result =
                    (
                        await _store
                            .ReadEventsAsync(row.Number, row.Info.Id, offset - 1, 1, cancellation)
                            .ConfigureAwait(false)
                    )
                        .FirstOrDefault()
                        ?.Event as CallResult,
            };
}
