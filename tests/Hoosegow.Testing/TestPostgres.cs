using Npgsql;

namespace Hoosegow.Testing;

/// <summary>A PostgreSQL server of one test's own, from Debian's or Ubuntu's package, on loopback.</summary>
internal sealed class TestPostgres : IAsyncDisposable
{
    // The server refuses to run as root.
    private const string UserForRoot = "nobody";

    private readonly string _programs = Directory.GetDirectories("/usr/lib/postgresql").Max() + "/bin";
    private readonly TempFolder _folder = new();
    private readonly int _port = TestProcess.FreePort();
    private bool _isRunning;

    public string ConnectionString => $"Host=127.0.0.1;Port={_port};Username=test;Database=postgres;Timeout=5";

    public async Task<TestPostgres> StartAsync()
    {
        if (!Directory.Exists(_folder.At("data")))
        {
            await CreateAsync();
        }

        await RunAsync(
            "pg_ctl",
            "start",
            "--wait",
            "--log",
            _folder.At("log"),
            "--options",
            $"-p {_port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        );
        _isRunning = true;
        return this;
    }

    public Task StopAsync()
    {
        _isRunning = false;
        return RunAsync("pg_ctl", "stop", "--wait", "--mode=immediate");
    }

    public Task EmptyAsync() => ScalarAsync("DROP SCHEMA public CASCADE; CREATE SCHEMA public");

    /// <summary>How many jobs meet the condition.</summary>
    public async Task<long> CountAsync(string condition) =>
        (long)(await ScalarAsync($"SELECT COUNT(*) FROM hoosegow_jobs WHERE {condition}"))!;

    public async Task<object?> ScalarAsync(string query)
    {
        await using var connection = new NpgsqlConnection($"{ConnectionString};Pooling=false");
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(query, connection);
        return await command.ExecuteScalarAsync();
    }

    public async ValueTask DisposeAsync()
    {
        if (_isRunning)
        {
            await StopAsync();
        }

        _folder.Dispose();
    }

    private async Task CreateAsync()
    {
        if (Environment.IsPrivilegedProcess)
        {
            await TestProcess.RunAsync(["chown", UserForRoot, _folder.Path]);
        }

        await RunAsync("initdb", "--username=test", "--auth=trust", "--no-sync", "--locale=C", "--encoding=UTF8");
    }

    private Task<TestProcess> RunAsync(string program, params string[] arguments)
    {
        string[] asUser = Environment.IsPrivilegedProcess ? ["runuser", "-u", UserForRoot, "--"] : [];
        string[] command = [$"{_programs}/{program}", "--pgdata", _folder.At("data"), .. arguments];
        return TestProcess.RunAsync([.. asUser, .. command], folder: _folder.Path);
    }
}
