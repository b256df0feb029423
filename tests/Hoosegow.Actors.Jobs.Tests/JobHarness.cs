using Akka.Hosting;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>Hosts on a real database, with a fake engine whose containers the test plays.</summary>
[Trait("Suite", "Full")]
public abstract class JobHarness(TestStore store) : IAsyncLifetime
{
    private readonly List<TestHost> _hosts = [];

    internal FakeEngine Engine { get; } = new();

    internal TestHost Host => _hosts[^1];

    internal JobClient Jobs => JobClient.For(Host.System);

    public Task InitializeAsync() => store.EmptyAsync();

    public async Task DisposeAsync()
    {
        await Task.WhenAll(_hosts.Select(host => host.DisposeAsync().AsTask()));
        (store as IDisposable)?.Dispose();
    }

    internal JobOptions Options() => store.Options();

    internal System.Data.Common.DbConnection Connect() => store.Connect();

    internal Task LoadDumpAsync(string name) =>
        QueryAsync(store.Translate(File.ReadAllText(Repository.At("tests/Hoosegow.Actors.Jobs.Tests/Fixtures", name))));

    internal async Task<List<long>> QueryAsync(string text)
    {
        await using var connection = Connect();
        await connection.OpenAsync();
        return await new Sql(connection, default).QueryAsync(text, row => row.GetInt64(0));
    }

    internal async Task<TestHost> StartAsync(
        Action<JobOptions>? configure = null,
        Action<HoosegowOptions>? sandbox = null
    )
    {
        var options = Options();
        configure?.Invoke(options);
        _hosts.Add(
            await TestHost.StartAsync(akka =>
                akka.AddHocon("hoosegow.image = fake\nakka.loglevel = warning\nakka.loggers = []", HoconAddMode.Prepend)
                    .AddHocon(TestSandbox.SerializingSystem, HoconAddMode.Prepend)
                    .WithHoosegowJobs(options, sandbox, Engine)
            )
        );
        return _hosts[^1];
    }

    /// <summary>The container of the nth attempt of any job.</summary>
    internal async Task<FakeContainer> AttemptAsync(int n)
    {
        await Eventually.True(() => Engine.All.Count(container => container.Calls > 0) >= n);
        return Engine.All.Where(container => container.Calls > 0).ElementAt(n - 1);
    }

    internal Task<CallResult> ResultAsync(string id) => Jobs.WaitAsync(id).WaitAsync(Eventually.Patience);

    internal Task<List<string>> KindsAsync(string id) =>
        Jobs.WatchAsync(id)
            .Select(stored => $"{stored.Attempt} {stored.Event.GetType().Name}")
            .ToListAsync()
            .AsTask()
            .WaitAsync(Eventually.Patience);
}
