using System.Data.Common;
using System.Net.Sockets;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>What a query is for. Connections are shared out so that clients cannot starve running jobs.</summary>
internal enum Lane
{
    Reading,
    Submitting,
    Running,
}

/// <summary>The way to the job store. It creates the tables on first use, and gives all failures one type.</summary>
internal abstract class Database(Dialect dialect) : IDisposable
{
    private volatile bool _hasTables;

    /// <summary>A write by this host or by another. News from another host can be lost.</summary>
    public event Action<News>? Heard;

    /// <summary>The time as it is stored.</summary>
    public static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    public Dialect Dialect => dialect;

    /// <summary>Whether this host has the store to itself for as long as it has it open.</summary>
    public abstract bool IsExclusive { get; }

    /// <exception cref="JobStoreException">The folder is in use or cannot be written.</exception>
    public static Database Open(JobOptions options) =>
        options switch
        {
            { Postgres: { } postgres } => PostgresDatabase.At(postgres),
            { Data: { } folder } => SqliteDatabase.InFolder(folder),
            _ => throw new ArgumentException("The options name no database.", nameof(options)),
        };

    /// <summary>The work goes to the thread pool, because SQLite's asynchronous methods block.</summary>
    public Task<T> UseAsync<T>(Lane lane, Func<Sql, Task<T>> work, CancellationToken cancellation = default) =>
        Task.Run(() => TakeTurnAsync(TurnsOf(lane), work, cancellation), cancellation);

    public Task UseAsync(Lane lane, Func<Sql, Task> work, CancellationToken cancellation = default)
    {
        return UseAsync(lane, WorkAsync, cancellation);

        async Task<bool> WorkAsync(Sql sql)
        {
            await work(sql);
            return true;
        }
    }

    /// <summary>Tells every host of a write that has been committed.</summary>
    public Task AnnounceAsync(Sql sql, News news)
    {
        Hear(news);
        return TellOtherHostsAsync(sql, news);
    }

    public abstract void Dispose();

    protected void Hear(News news) => Heard?.Invoke(news);

    protected abstract Task TellOtherHostsAsync(Sql sql, News news);

    protected abstract SemaphoreSlim TurnsOf(Lane lane);

    protected abstract DbConnection NewConnection();

    private async Task<T> TakeTurnAsync<T>(SemaphoreSlim turns, Func<Sql, Task<T>> work, CancellationToken cancellation)
    {
        await turns.WaitAsync(cancellation);
        try
        {
            await using var connection = NewConnection();
            await connection.OpenAsync(cancellation);
            var sql = new Sql(connection, cancellation) { TransactionSetup = dialect.TransactionSetup };
            await PrepareAsync(sql);
            return await work(sql);
        }
        catch (Exception e) when (e is DbException or IOException or TimeoutException or SocketException)
        {
            throw new JobStoreException($"The job store failed: {SafeText.Line(e.Message)}", e);
        }
        finally
        {
            turns.Release();
        }
    }

    private async Task PrepareAsync(Sql sql)
    {
        if (dialect.ConnectionSetup is { } setup)
        {
            await sql.RunAsync(setup);
        }

        if (!_hasTables)
        {
            await Schema.EnsureAsync(sql, dialect);
            _hasTables = true;
        }
    }
}
