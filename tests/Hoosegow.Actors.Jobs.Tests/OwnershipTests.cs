using Akka;
using Akka.Actor;
using Akka.Hosting;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>Several hosts in this process on one PostgreSQL store, each with a fake engine of its own.</summary>
[Trait("Suite", "Full")]
public sealed class OwnershipTests(PostgresStore server) : IClassFixture<PostgresStore>, IAsyncLifetime
{
    private readonly List<TestHost> _hosts = [];

    public Task InitializeAsync() => server.Postgres.EmptyAsync();

    public Task DisposeAsync() => Task.WhenAll(_hosts.Select(host => host.DisposeAsync().AsTask()));

    [Fact]
    public async Task A_second_host_serves_jobs_runs_none_and_takes_over_at_a_planned_stop()
    {
        var owner = await StartAsync(places: 3);
        await owner.SubmitAsync("a");
        var second = await StartAsync(places: 3);
        await second.Jobs.SubmitAsync(new Call("m") { Id = "b" });
        await owner.WaitForCallsAsync(2);
        await second.Jobs.SubmitAsync(new Call("m") { Id = "c" });
        await owner.WaitForCallsAsync(3);

        owner.Engine.All[0].Say("return", 1);
        await second.Jobs.CancelAsync("b");

        (await second.ResultAsync("a")).Is(CallStatus.Returned);
        (await second.ResultAsync("b")).Is(CallStatus.Cancelled);
        Assert.Empty(second.Engine.All);

        await owner.Host.System.Terminate();
        await second.WaitForCallsAsync(1);
        second.Engine.All[0].Say("return", 3);

        Assert.Equal(3, (await second.ResultAsync("c")).GetValue<int>());
        Assert.Equal([1, 1, 1], (await second.Jobs.ListAsync()).Jobs.Select(job => job.Attempts));
    }

    [Fact]
    public async Task A_cluster_behind_a_plain_seed_shares_the_jobs_and_a_drain_touches_only_its_own()
    {
        var seed = TestProcess.FreePort();
        _hosts.Add(await TestHost.JoinAsync(seed, seed, _ => { }));
        var staying = await StartAsync(places: 2, TestProcess.FreePort(), seed);
        await staying.SubmitAsync("stays");
        await staying.SubmitAsync("ends");
        var leaving = await StartAsync(places: 1, TestProcess.FreePort(), seed);
        await leaving.SubmitAsync("moves");

        var otherSeed = TestProcess.FreePort();
        var otherCluster = await StartAsync(places: 1, otherSeed, otherSeed);
        await Eventually.True(() => Akka.Cluster.Cluster.Get(otherCluster.Host.System).IsUp);

        // A long drain, as of ordinary calls, holds up neither its own node's jobs nor the others'.
        var drained = new TaskCompletionSource<Done>();
        CoordinatedShutdown.Get(leaving.Host.System).AddTask(AkkaChanges.DrainPhase, "slow", () => drained.Task);
        var left = leaving.Host.System.Terminate();
        staying.Engine.All[1].Say("return", 1);
        await staying.WaitForCallsAsync(3);
        staying.Engine.Live.ForEach(container => container.Say("return", 1));

        (await otherCluster.ResultAsync("moves")).Is(CallStatus.Returned);
        drained.SetResult(Done.Instance);
        await left;
        var untouched = await staying.Jobs.WatchAsync("stays").Select(stored => stored.Event.GetType()).ToListAsync();
        Assert.Equal([typeof(CallStarted), typeof(CallResult)], untouched);
        Assert.Empty(otherCluster.Engine.All);
    }

    [Fact]
    public async Task Requests_and_answers_cross_the_network_and_what_is_too_large_says_so()
    {
        var seed = TestProcess.FreePort();
        var far = await StartAsync(places: 1, seed, seed);
        await far.SubmitAsync("a");
        var near = await StartAsync(places: 1, TestProcess.FreePort(), seed);
        var desk = near.Host.System.ActorSelection($"akka.tcp://hoosegow@127.0.0.1:{seed}/user/hoosegow-jobs-desk");
        Task<T> Ask<T>(object request) => desk.Ask<T>(request, Eventually.Patience);
        var tooLarge = new byte[200_000];

        var running = await Ask<JobInfo>(new GetJob("a"));
        var started = await Ask<JobEvent>(new WatchJob("a"));
        far.Engine.All[0].Say("return", tooLarge);

        Assert.Equal((JobStatus.Running, "m"), (running.Status, running.Method));
        Assert.Equal(await far.Jobs.WatchAsync("a").FirstAsync(), started);
        (await Ask<CallResult>(new WaitForJob("a"))).Is(CallStatus.OutputLimit, "frame");
        (await Ask<JobInfo>(new GetJob("a"))).Result!.Is(CallStatus.OutputLimit, "frame");
        Assert.Equal((await far.Jobs.ListAsync()).Jobs, (await Ask<JobPage>(new ListJobs(JobStatus.Succeeded))).Jobs);
        await Assert.ThrowsAsync<JobConflictException>(() => Ask<JobInfo>(new SubmitJob(new("other") { Id = "a" })));
        await Assert.ThrowsAsync<KeyNotFoundException>(() => Ask<JobInfo>(new CancelJob("b")));
        var refusal = await Assert.ThrowsAsync<ArgumentException>(() =>
            Ask<JobInfo>(new SubmitJob(new("m", tooLarge)))
        );
        Assert.Contains("frame", refusal.Message);

        await server.Postgres.ScalarAsync(
            """
            INSERT INTO hoosegow_jobs (id, method, call_hash, status, submitted_at)
            SELECT REPEAT('x', 120) || n, 'm', '', 'failed', 0 FROM generate_series(1, 999) AS n
            """
        );
        refusal = await Assert.ThrowsAsync<ArgumentException>(() => Ask<JobPage>(new ListJobs(Limit: 1000)));
        Assert.Contains("lower limit", refusal.Message);
    }

    /// <summary>With one attempt, so that any that is lost fails its job.</summary>
    private async Task<Node> StartAsync(int places, int? port = null, int seed = 0)
    {
        var engine = new FakeEngine();
        var options = new JobOptions
        {
            Postgres = server.Postgres.ConnectionString,
            MaxConcurrentJobs = places,
            MaxAttempts = 1,
        };
        var host = await (port is null ? TestHost.StartAsync(Add) : TestHost.JoinAsync(port.Value, seed, Add));
        _hosts.Add(host);
        return new Node(host, engine);

        void Add(AkkaConfigurationBuilder akka) =>
            akka.WithHoosegowJobs(options, sandbox => sandbox.Image = "fake", engine);
    }

    private sealed record Node(TestHost Host, FakeEngine Engine)
    {
        public JobClient Jobs => JobClient.For(Host.System);

        /// <summary>Returns when the job runs on this node.</summary>
        public async Task SubmitAsync(string id)
        {
            var before = Engine.All.Count;
            await Jobs.SubmitAsync(new Call("m") { Id = id });
            await WaitForCallsAsync(before + 1);
        }

        public Task WaitForCallsAsync(int count) => Eventually.True(() => Engine.All.Sum(one => one.Calls) == count);

        public Task<CallResult> ResultAsync(string id) => Jobs.WaitAsync(id).WaitAsync(Eventually.Patience);
    }
}
