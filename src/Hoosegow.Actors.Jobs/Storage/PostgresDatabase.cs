using System.Data.Common;
using Npgsql;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>A PostgreSQL server, which other hosts may use too.</summary>
internal sealed class PostgresDatabase : Database
{
    private const int DefaultPoolSize = 16;

    private readonly string _connectionString;
    private readonly SemaphoreSlim _clientTurns;
    private readonly SemaphoreSlim _runnerTurns;
    private readonly PostgresNews _news;

    private PostgresDatabase(NpgsqlConnectionStringBuilder settings)
        : base(Dialect.Postgres)
    {
        _connectionString = settings.ConnectionString;
        _clientTurns = new SemaphoreSlim(Math.Max(settings.MaxPoolSize / 2, 1));
        _runnerTurns = new SemaphoreSlim(settings.MaxPoolSize);
        _news = new PostgresNews(_connectionString, Hear);
    }

    public override bool IsExclusive => false;

    public static PostgresDatabase At(string connectionString)
    {
        var settings = new NpgsqlConnectionStringBuilder(connectionString);
        if (!settings.ShouldSerialize("Maximum Pool Size"))
        {
            settings.MaxPoolSize = DefaultPoolSize;
        }

        if (!settings.ShouldSerialize("GSS Encryption Mode"))
        {
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
        }

        // The driver keeps a pool for each string, so the name also keeps ours apart from the application's.
        settings.ApplicationName = $"{settings.ApplicationName} hoosegow".Trim();

        // A submit is stored for good when it returns, even inside the application's TransactionScope.
        settings.Enlist = false;
        return new PostgresDatabase(settings);
    }

    // The pool belongs to the driver, and another actor system in the process may share it.
    public override void Dispose() => _news.Dispose();

    protected override Task TellOtherHostsAsync(Sql sql, News news) => _news.SendAsync(sql, news);

    protected override SemaphoreSlim TurnsOf(Lane lane) => lane == Lane.Running ? _runnerTurns : _clientTurns;

    protected override DbConnection NewConnection() => new NpgsqlConnection(_connectionString);
}
