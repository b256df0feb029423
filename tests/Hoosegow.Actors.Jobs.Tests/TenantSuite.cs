using Akka.Actor;
using Akka.Hosting;

namespace Hoosegow.Actors.Jobs.Tests;

public sealed class SqliteTenants() : TenantSuite(new SqliteStore());

[Collection(nameof(PostgresStore))]
public sealed class PostgresTenants(PostgresStore store) : TenantSuite(store);

/// <summary>Tenants' jobs are apart, and share the places fairly.</summary>
public abstract class TenantSuite(TestStore store) : JobHarness(store)
{
    private JobClient Acme => Jobs.ForTenant("acme");

    private JobClient Zenith => Jobs.ForTenant("z'; --/é");

    [Fact]
    public async Task Another_tenants_job_looks_like_one_that_does_not_exist()
    {
        await StartAsync();
        var missing = await Assert.ThrowsAsync<KeyNotFoundException>(() => Zenith.CancelAsync("a"));
        await Acme.SubmitAsync(new Call("m") { Id = "a" });

        foreach (var stranger in new[] { Zenith, Jobs, Jobs.ForTenant("ACME") })
        {
            Func<Task>[] requests =
            [
                () => stranger.CancelAsync("a"),
                () => stranger.WaitAsync("a"),
                () => stranger.WatchAsync("a").FirstAsync().AsTask(),
            ];
            foreach (var request in requests)
            {
                Assert.Equal(missing.Message, (await Assert.ThrowsAsync<KeyNotFoundException>(request)).Message);
            }

            Assert.Null(await stranger.GetAsync("a"));
            Assert.Null(await stranger.GetAsync("acme/a"));
            Assert.Empty((await stranger.ListAsync()).Jobs);
            Assert.Empty(await stranger.ListNewestAsync(status: null, limit: 10, default));
            Assert.Empty(await stranger.CountAsync(default));
        }

        Assert.Throws<InvalidOperationException>(() => Zenith.ForTenant("acme"));
        Assert.Throws<InvalidOperationException>(Zenith.AcrossTenants);
        await Assert.ThrowsAsync<ArgumentException>(() => Zenith.SubmitAsync(new Call("m") { Tenant = "acme" }));
        Assert.All(["", "a\0", "\ud800"], name =>
            Assert.Throws<ArgumentOutOfRangeException>(() => Jobs.ForTenant(name))
        );
    }

    [Fact]
    public async Task Tenants_use_the_same_id_by_client_and_by_message_and_the_operator_sees_them_all()
    {
        var desk = ActorRegistry.For((await StartAsync()).System).Get<JobClient>();
        await Jobs.SubmitAsync(new Call("main") { Id = "a" });
        var ofNobody = await AttemptAsync(1);
        await desk.Ask<JobInfo>(new SubmitJob(new Call("acme") { Id = "a", Tenant = "acme" }));
        await AttemptAsync(2);

        await desk.Ask<JobInfo>(new CancelJob("a") { Tenant = "acme" });
        (await desk.Ask<CallResult>(new WaitForJob("a") { Tenant = "acme" })).Is(CallStatus.Cancelled);
        ofNobody.Say("return", 1);
        (await ResultAsync("a")).Is(CallStatus.Returned);

        var shown = await desk.Ask<JobInfo>(new GetJob("a") { Tenant = "acme" });
        Assert.Equal(("a", "acme", "a"), (shown.Id, shown.Tenant, shown.Result!.CallId));
        Assert.Equal("acme", Assert.Single((await desk.Ask<JobPage>(new ListJobs { Tenant = "acme" })).Jobs).Method);
        var all = await desk.Ask<JobPage>(new ListJobs { AcrossTenants = true });
        Assert.Equal([null, "acme"], all.Jobs.Select(job => job.Tenant));
        Assert.Equal(all.Jobs.Reverse(), await Jobs.AcrossTenants().ListNewestAsync(status: null, limit: 5, default));
        Assert.Equal(["cancelled"], (await Acme.CountAsync(default)).Keys);
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() =>
            desk.Ask<JobInfo>(new CancelJob("a") { Tenant = "" })
        );
    }

    [Fact]
    public async Task Tenants_take_turns_however_many_jobs_one_has_queued()
    {
        await StartAsync(options => options.MaxConcurrentJobs = 1);
        await SubmitAsync(Acme, "a1", "a2", "a3");
        await AttemptAsync(1);
        await QueryAsync(
            """
            WITH RECURSIVE more (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM more WHERE n < 10000)
            INSERT INTO hoosegow_jobs (id, method, call_hash, status, submitted_at, tenant, not_before)
            SELECT 'acme/' || n, method, call_hash, status, submitted_at, tenant, not_before
            FROM more, hoosegow_jobs WHERE id = 'acme/a3'
            """
        );
        await SubmitAsync(Zenith, "z1", "z2");
        await SubmitAsync(Jobs, "m1");

        Assert.Equal(["a1", "z1", "m1", "a2", "z2"], await FinishInTurnAsync(5));
    }

    [Fact]
    public async Task A_free_place_goes_to_the_tenant_that_has_the_fewest()
    {
        await StartAsync(options => options.MaxConcurrentJobs = 2);
        await SubmitAsync(Acme, "long");
        await AttemptAsync(1);
        await SubmitAsync(Zenith, "z1", "z2", "z3");
        await AttemptAsync(2);
        await SubmitAsync(Acme, "a2");

        Assert.Equal(["z1", "z2", "z3", "a2"], await FinishInTurnAsync(4, first: 2));
    }

    [Fact]
    public async Task Jobs_over_a_tenants_caps_wait_in_the_store_and_lose_no_attempt()
    {
        await StartAsync(sandbox: options =>
            (options.Tenants.MaxRunningCalls, options.Tenants.MaxQueuedCalls) = (1, 0)
        );
        await SubmitAsync(Acme, "a1", "a2", "a3");
        var first = await AttemptAsync(1);
        await SubmitAsync(Zenith, "z1");

        Assert.Equal(["z1"], await FinishInTurnAsync(1, first: 2));
        Assert.Equal(2, (await Acme.CountAsync(default))["queued"]);
        first.Say("return", 1);

        Assert.Equal(["a2", "a3"], await FinishInTurnAsync(2, first: 3));
        (await Acme.WaitAsync("a3")).Is(CallStatus.Returned);
        Assert.All((await Acme.ListAsync()).Jobs, job => Assert.Equal(1, job.Attempts));
    }

    private static async Task SubmitAsync(JobClient client, params string[] ids)
    {
        foreach (var id in ids)
        {
            await client.SubmitAsync(new Call(method: id) { Id = id });
        }
    }

    /// <summary>Lets each attempt return as it comes, and gives their methods.</summary>
    private async Task<List<string>> FinishInTurnAsync(int count, int first = 1)
    {
        List<string> methods = [];
        foreach (var n in Enumerable.Range(first, count))
        {
            var container = await AttemptAsync(n);
            methods.Add(Protocol.Wire.CallMessage.Decode(container.LastInput).Method);
            container.Say("return", n);
        }

        return methods;
    }
}
