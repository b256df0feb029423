namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>A job that needs its actor on this host: it has a place here, or is to be cancelled.</summary>
internal readonly record struct ActiveJob(long Number, bool IsCancelRequested);

/// <summary>How one host takes jobs from the store.</summary>
internal sealed class JobQueue(Database database, TenantOptions tenants)
{
    private const int CancelsPerPass = 100;

    /// <summary>No host has the job, or one that has lost its right to run jobs.</summary>
    private const string IsUnheld = "(host IS NULL OR (host <> @0 AND host NOT IN (SELECT id FROM hoosegow_hosts)))";

    private static readonly string IsDue =
        $"status = 'queued' AND tenant = @3 AND cancel = 0 AND not_before <= @2 + {TenantColumns.Postponement}";

    private readonly string _host = Guid.NewGuid().ToString("N");
    private readonly TenantRota _rota = new();

    public JobPlace PlaceOf(long number, CancellationToken turnEnded) => new(database, number, _host, turnEnded);

    /// <summary>
    /// Keeps this host's right to run jobs, fills its free places, and returns all of its jobs. Null if another host
    /// owns the store.
    /// </summary>
    public Task<List<ActiveJob>?> DispatchAsync(Candidate candidate, int places) =>
        database.UseAsync(Lane.Running, async sql =>
        {
            await using var transaction = await sql.BeginAsync();
            var isOwner = database.IsExclusive || await Ownership.TryHoldAsync(sql, _host, candidate);
            var jobs = isOwner ? await TakeJobsAsync(sql, places) : null;
            await transaction.CommitAsync();
            return jobs;
        });

    /// <summary>Lets another host take over at once.</summary>
    public Task ResignAsync() => database.UseAsync(Lane.Running, async sql =>
        {
            await Ownership.ResignAsync(sql, _host);
            await database.AnnounceAsync(sql, News.OfTheQueue);
        });

    /// <summary>A job whose host is gone comes before those that wait.</summary>
    private async Task<List<ActiveJob>> TakeJobsAsync(Sql sql, int places)
    {
        var free = places - (await OwnJobsAsync(sql)).Count;
        free -= await TakeAsync(sql, $"status = 'running' AND cancel = 0 AND {IsUnheld}", free);
        await TakeQueuedAsync(sql, free);

        // Ending a job takes no place.
        await sql.RunAsync(
            $"""
            UPDATE hoosegow_jobs SET host = @0 WHERE cancel = 1 AND number IN
                (SELECT number FROM hoosegow_jobs WHERE cancel = 1 AND {IsUnheld} LIMIT {CancelsPerPass})
            """,
            _host
        );
        return await OwnJobsAsync(sql);
    }

    /// <summary>Shares the places out between the tenants whose jobs wait.</summary>
    private async Task TakeQueuedAsync(Sql sql, int free)
    {
        var waiting = free > 0 ? await TenantRota.WaitingAsync(sql) : [];
        while (free > 0 && waiting.Count > 0)
        {
            var tenant = _rota.Next(waiting);
            var belowCap = tenants.CapsOf(TenantColumns.TenantOf(tenant.Name)).Running - tenant.Running;
            var offered = Math.Min(waiting.Count == 1 ? free : 1, belowCap);
            var taken = await TakeAsync(sql, IsDue, offered, tenant.Name);
            free -= taken;
            waiting.Remove(tenant);
            if (taken == 0)
            {
                continue;
            }

            _rota.OnServed(tenant);
            if (taken == offered)
            {
                waiting.Add(tenant with { Running = tenant.Running + taken });
            }
        }
    }

    /// <summary>Gives places to the oldest jobs that meet the condition. There @2 is the time, @3 the tenant.</summary>
    private async Task<int> TakeAsync(Sql sql, string condition, int atMost, string tenant = TenantColumns.Nobody)
    {
        if (atMost <= 0)
        {
            return 0;
        }

        // The condition is there twice, because a row can change while the update waits for its lock.
        return await sql.RunAsync(
            $"""
            UPDATE hoosegow_jobs SET status = 'running', host = @0 WHERE {condition} AND number IN
                (SELECT number FROM hoosegow_jobs WHERE {condition} ORDER BY number LIMIT @1)
            """,
            _host,
            atMost,
            Database.Now,
            tenant
        );
    }

    private Task<List<ActiveJob>> OwnJobsAsync(Sql sql) =>
        sql.QueryAsync(
            """
            SELECT number, cancel FROM hoosegow_jobs WHERE status = 'running' AND host = @0
            UNION SELECT number, cancel FROM hoosegow_jobs WHERE cancel = 1 AND host = @0
            ORDER BY 1
            """,
            row => new ActiveJob(Number: row.GetInt64(0), IsCancelRequested: row.GetInt32(1) != 0),
            _host
        );
}
