using System.Data.Common;
using Npgsql;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>A PostgreSQL server. Akka's journal and our own queries share one pool of connections to it.</summary>
internal sealed class PostgresDatabase(string connectionString)
    : Database(WithDefaults(connectionString), Dialect.Postgres)
{
    private const int DefaultPoolSize = 16;

    // The pool belongs to the driver, and others in the process may share it.
    public override void Dispose() { }

    protected override DbConnection NewConnection() => new NpgsqlConnection(ConnectionString);

    private static string WithDefaults(string connectionString)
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

        return settings.ConnectionString;
    }
}
