using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>A database file in a folder that one process at a time may use.</summary>
internal sealed class SqliteDatabase(string connectionString, FileStream folderLock) : Database(Dialect.Sqlite)
{
    private const int TimeoutSeconds = 10;

    // Each query blocks a thread. The file takes one writer at a time, whom a reader does not hold up.
    private readonly SemaphoreSlim _reader = new(1);
    private readonly SemaphoreSlim _writer = new(1);

    public override bool IsExclusive => true;

    /// <exception cref="JobStoreException">The folder is in use or cannot be written.</exception>
    public static SqliteDatabase InFolder(string path)
    {
        try
        {
            var folder = Directory.CreateDirectory(path).FullName;
            var lockFile = Path.Combine(folder, "lock");
            var folderLock = new FileStream(lockFile, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            var settings = new SqliteConnectionStringBuilder
            {
                DataSource = Path.Combine(folder, "jobs.db"),
                DefaultTimeout = TimeoutSeconds,
            };
            return new SqliteDatabase(settings.ConnectionString, folderLock);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new JobStoreException(
                $"Cannot use the data folder {path}, which only one process may have open at a time: {e.Message}",
                e
            );
        }
    }

    public override void Dispose()
    {
        using var pooled = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(pooled);
        folderLock.Dispose();
    }

    protected override Task TellOtherHostsAsync(Sql sql, News news) => Task.CompletedTask;

    protected override SemaphoreSlim TurnsOf(Lane lane) => lane == Lane.Reading ? _reader : _writer;

    protected override DbConnection NewConnection() => new SqliteConnection(connectionString);
}
