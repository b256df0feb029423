using System.Data.Common;
using System.Text.Json;
using Akka.Configuration;
using Akka.Persistence.Sql;
using Hoosegow.Actors.Basics;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Hoosegow.Actors.Jobs;

/// <summary>The connection to SQLite or PostgreSQL, and the tables in it. docs/jobs.md describes the format.</summary>
internal sealed class Database : IDisposable
{
    public const int Format = 1;
    public const string JournalPlugin = "hoosegow-journal";

    private readonly string _connectionString;
    private readonly FileStream? _folderLock;
    private readonly SemaphoreSlim _turns;
    private volatile bool _hasTables;

    private Database(string connectionString, FileStream? folderLock) =>
        (_connectionString, _folderLock, _turns) = (
            connectionString,
            folderLock,
            new SemaphoreSlim(folderLock is null ? int.MaxValue : 1)
        );

    private bool IsSqlite => _folderLock is not null;

    /// <exception cref="JobStoreException">The folder is in use or cannot be written.</exception>
    public static Database Open(JobOptions options)
    {
        if (options.Postgres is { } postgres)
        {
            // Akka's plugin and our own queries share one pool.
            var settings = new NpgsqlConnectionStringBuilder(postgres);
            settings.MaxPoolSize = settings.ShouldSerialize("Maximum Pool Size") ? settings.MaxPoolSize : 16;
            settings.GssEncryptionMode = settings.ShouldSerialize("GSS Encryption Mode")
                ? settings.GssEncryptionMode
                : GssEncryptionMode.Disable;
            return new Database(settings.ConnectionString, null);
        }

        try
        {
            var folder = Directory.CreateDirectory(options.Data!).FullName;
            var folderLock = new FileStream(
                Path.Combine(folder, "lock"),
                FileMode.OpenOrCreate,
                FileAccess.ReadWrite,
                FileShare.None
            );
            return new Database(
                new SqliteConnectionStringBuilder
                {
                    DataSource = Path.Combine(folder, "jobs.db"),
                    DefaultTimeout = 10,
                }.ConnectionString,
                folderLock
            );
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new JobStoreException(
                $"Cannot use the data folder {options.Data}, which only one process may have open at a time: {e.Message}",
                e
            );
        }
    }

    /// <summary>A journal plugin of our own, so that the application's persistence settings stay as they are.</summary>
    public Config JournalConfig() =>
        ConfigurationFactory
            .ParseString(
                $$"""
                plugin-id = {{JournalPlugin}}
                connection-string = {{JsonSerializer.Serialize(_connectionString)}}
                provider-name = "{{(IsSqlite ? LinqToDB.ProviderName.SQLiteMS : LinqToDB.ProviderName.PostgreSQL95)}}"
                auto-initialize = false
                tag-write-mode = Csv
                parallelism = {{(IsSqlite ? 1 : 3)}}
                prefer-parameters-on-multirow-insert = true
                default.journal.table-name = hoosegow_journal
                """
            )
            .WithFallback(SqlPersistence.DefaultJournalConfiguration)
            .Root.AtKey(JournalPlugin);

    /// <summary>SQLite's asynchronous methods block, so its work goes to the thread pool, and takes one thread at a time.</summary>
    public Task<T> UseAsync<T>(Func<Sql, Task<T>> work, CancellationToken cancellation) =>
        Task.Run(
            async () =>
            {
                await _turns.WaitAsync(cancellation);
                try
                {
                    await using DbConnection connection = IsSqlite
                        ? new SqliteConnection(_connectionString)
                        : new NpgsqlConnection(_connectionString);
                    await connection.OpenAsync(cancellation);
                    var sql = new Sql(connection, cancellation);
                    if (IsSqlite)
                    {
                        // Without the timeout, the driver waits for a lock in sleeps of 150 ms.
                        await sql.RunAsync("PRAGMA busy_timeout = 5000; PRAGMA synchronous = FULL");
                    }

                    _hasTables = _hasTables || await CreateTablesAsync(sql);
                    return await work(sql);
                }
                catch (Exception e)
                    when (e is DbException or IOException or TimeoutException or System.Net.Sockets.SocketException)
                {
                    throw new JobStoreException($"The job store failed: {SafeText.Line(e.Message)}", e);
                }
                finally
                {
                    _turns.Release();
                }
            },
            cancellation
        );

    public void Dispose()
    {
        if (IsSqlite)
        {
            using var pooled = new SqliteConnection(_connectionString);
            SqliteConnection.ClearPool(pooled);
        }

        _folderLock?.Dispose();
    }

    private async Task<bool> CreateTablesAsync(Sql sql)
    {
        var (serial, bytes, flag) = IsSqlite
            ? ("INTEGER PRIMARY KEY AUTOINCREMENT", "BLOB", "INTEGER")
            : ("BIGSERIAL PRIMARY KEY", "BYTEA", "BOOLEAN");
        if (IsSqlite)
        {
            await sql.RunAsync("PRAGMA journal_mode = WAL");
        }

        await using var transaction = await sql.BeginAsync();
        if (!IsSqlite)
        {
            // Nodes that start together would race to create the same tables.
            await sql.RunAsync("SELECT pg_advisory_xact_lock(4847573101)");
        }

        await sql.RunAsync("CREATE TABLE IF NOT EXISTS hoosegow_format (version INTEGER NOT NULL)");
        switch (await sql.QueryAsync("SELECT version FROM hoosegow_format", row => row.GetInt32(0)))
        {
            case []:
                await sql.RunAsync(
                    $"""
                    INSERT INTO hoosegow_format VALUES ({Format});
                    CREATE TABLE hoosegow_jobs (
                        number {serial}, id TEXT NOT NULL UNIQUE, method TEXT NOT NULL, call_hash TEXT NOT NULL, status TEXT NOT NULL,
                        attempts INTEGER NOT NULL DEFAULT 0, cancel INTEGER NOT NULL DEFAULT 0, submitted_at BIGINT NOT NULL,
                        not_before BIGINT NOT NULL DEFAULT 0, finished_at BIGINT, result_offset BIGINT, checkpoint {bytes});
                    CREATE INDEX hoosegow_jobs_status ON hoosegow_jobs (status, number);
                    CREATE INDEX hoosegow_jobs_cancel ON hoosegow_jobs (number) WHERE cancel = 1;
                    CREATE INDEX hoosegow_jobs_finished ON hoosegow_jobs (finished_at);
                    CREATE TABLE hoosegow_calls (number BIGINT PRIMARY KEY, record {bytes} NOT NULL);
                    CREATE TABLE hoosegow_journal (
                        ordering {serial}, created BIGINT NOT NULL, deleted {flag} NOT NULL, persistence_id VARCHAR(255) NOT NULL,
                        sequence_number BIGINT NOT NULL, message {bytes} NOT NULL, manifest VARCHAR(500), identifier INTEGER,
                        tags VARCHAR(100), writer_uuid VARCHAR(128), UNIQUE (persistence_id, sequence_number))
                    """
                );
                break;
            case [not Format and var version, ..]:
                throw new JobStoreException(
                    $"The job store has format {version}, and this version of Hoosegow reads format {Format}. Upgrade Hoosegow."
                );
        }

        await transaction.CommitAsync();
        return true;
    }
}
