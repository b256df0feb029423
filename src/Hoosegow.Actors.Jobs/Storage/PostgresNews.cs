using System.Data.Common;
using System.Globalization;
using Npgsql;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>
/// Carries <see cref="News"/> between hosts with LISTEN and NOTIFY, on one connection of its own. A failure only loses
/// news, which the dispatcher's tick and the watchers' sweep make up for.
/// </summary>
internal sealed class PostgresNews : IDisposable
{
    private const string Channel = "hoosegow_jobs";
    private const int KeepAliveSeconds = 10;
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(1);

    private readonly string _sender = Guid.NewGuid().ToString("N");
    private readonly CancellationTokenSource _stopped = new();
    private readonly string _pooled;
    private readonly Action<News> _hear;

    public PostgresNews(string connectionString, Action<News> hear)
    {
        _pooled = connectionString;
        _hear = hear;
        _ = Task.Run(() => KeepListeningAsync(_stopped.Token));
    }

    public async Task SendAsync(Sql sql, News news)
    {
        try
        {
            await sql.RunAsync($"SELECT pg_notify('{Channel}', @0)", $"{_sender} {news.Job}");
        }
        catch (DbException)
        {
            // The write before it was committed, and must not look as if it had failed.
        }
    }

    public void Dispose() => _stopped.Cancel();

    private async Task KeepListeningAsync(CancellationToken stopped)
    {
        while (!stopped.IsCancellationRequested)
        {
            await ListenAsync(stopped).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(PauseAfterFailure, stopped).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task ListenAsync(CancellationToken stopped)
    {
        var settings = new NpgsqlConnectionStringBuilder(_pooled)
        {
            Pooling = false,
            Multiplexing = false,
            KeepAlive = KeepAliveSeconds,
        };
        await using var connection = new NpgsqlConnection(settings.ConnectionString);
        connection.Notification += (_, notification) => Read(notification.Payload);
        await connection.OpenAsync(stopped);
        await new Sql(connection, stopped).RunAsync($"LISTEN {Channel}");
        try
        {
            while (true)
            {
                await connection.WaitAsync(stopped);
            }
        }
        finally
        {
            CloseIdleConnections();
        }
    }

    /// <summary>After a restart of the server they are dead, and each would fail a request.</summary>
    private void CloseIdleConnections()
    {
        using var ofThePool = new NpgsqlConnection(_pooled);
        NpgsqlConnection.ClearPool(ofThePool);
    }

    private void Read(string payload)
    {
        if (payload.Split(' ') is not [var sender, var job, ..] || sender == _sender)
        {
            return;
        }

        if (long.TryParse(job, CultureInfo.InvariantCulture, out var number))
        {
            _hear(new News(number));
        }
    }
}
