using System.Data.Common;
using System.Net.Sockets;
using System.Text.Json;
using Akka.Configuration;
using Akka.Persistence.Sql;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>The way to the job store. It creates the tables on first use, and gives all failures one type.</summary>
internal abstract class Database(string connectionString, Dialect dialect) : IDisposable
{
    public const string JournalPlugin = "hoosegow-journal";

    private readonly SemaphoreSlim _turns = new(dialect.QueriesAtOnce);
    private volatile bool _hasTables;

    protected string ConnectionString => connectionString;

    /// <exception cref="JobStoreException">The folder is in use or cannot be written.</exception>
    public static Database Open(JobOptions options) =>
        options switch
        {
            { Postgres: { } postgres } => new PostgresDatabase(postgres),
            { Data: { } folder } => SqliteDatabase.InFolder(folder),
            _ => throw new ArgumentException("The options name no database.", nameof(options)),
        };

    /// <summary>A journal plugin of our own, so that the application's persistence settings stay as they are.</summary>
    public Config JournalConfig() =>
        ConfigurationFactory
            .ParseString(
                $"""
                plugin-id = {JournalPlugin}
                connection-string = {JsonSerializer.Serialize(connectionString)}
                provider-name = "{dialect.JournalProvider}"
                auto-initialize = false
                tag-write-mode = Csv
                parallelism = {dialect.JournalWritesAtOnce}
                prefer-parameters-on-multirow-insert = true
                default.journal.table-name = hoosegow_journal
                """
            )
            .WithFallback(SqlPersistence.DefaultJournalConfiguration)
            .Root.AtKey(JournalPlugin);

    /// <summary>The work goes to the thread pool, because SQLite's asynchronous methods block.</summary>
    public Task<T> UseAsync<T>(Func<Sql, Task<T>> work, CancellationToken cancellation = default) =>
        Task.Run(() => TakeTurnAsync(work, cancellation), cancellation);

    public abstract void Dispose();

    protected abstract DbConnection NewConnection();

    private async Task<T> TakeTurnAsync<T>(Func<Sql, Task<T>> work, CancellationToken cancellation)
    {
        await _turns.WaitAsync(cancellation);
        try
        {
            await using var connection = NewConnection();
            await connection.OpenAsync(cancellation);
            var sql = new Sql(connection, cancellation);
            await PrepareAsync(sql);
            return await work(sql);
        }
        catch (Exception e) when (e is DbException or IOException or TimeoutException or SocketException)
        {
            throw new JobStoreException($"The job store failed: {SafeText.Line(e.Message)}", e);
        }
        finally
        {
            _turns.Release();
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
