namespace Hoosegow.Testing;

/// <summary>A PostgreSQL server of one test's own, from Debian's or Ubuntu's package, on loopback.</summary>
internal sealed class TestPostgres : IAsyncDisposable
{
    private readonly string _programs = Directory.GetDirectories("/usr/lib/postgresql").Max() + "/bin";
    private readonly TempFolder _folder = new();
    private readonly int _port = TestProcess.FreePort();
    private bool _isRunning;

    public string ConnectionString => $"Host=127.0.0.1;Port={_port};Username=test;Database=postgres;Timeout=5";

    public async Task<TestPostgres> StartAsync()
    {
        if (!Directory.Exists(_folder.At("data")))
        {
            await TestProcess.RunAsync([
                "chown",
                Environment.IsPrivilegedProcess ? "nobody" : Environment.UserName,
                _folder.Path,
            ]);
            await RunAsync("initdb", "--username=test", "--auth=trust", "--no-sync", "--locale=C", "--encoding=UTF8");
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

    public async ValueTask DisposeAsync()
    {
        await (_isRunning ? StopAsync() : Task.CompletedTask);
        _folder.Dispose();
    }

    // The server refuses to run as root.
    private Task<TestProcess> RunAsync(string program, params string[] arguments) =>
        TestProcess.RunAsync(
            [
                .. Environment.IsPrivilegedProcess ? ["runuser", "-u", "nobody", "--"] : Array.Empty<string>(),
                $"{_programs}/{program}",
                "--pgdata",
                _folder.At("data"),
                .. arguments,
            ],
            folder: _folder.Path
        );
}
