using LinqToDB;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>Everything in which the SQL for the two databases differs.</summary>
internal sealed record Dialect
{
    public static Dialect Sqlite { get; } =
        new()
        {
            SerialKeyType = "INTEGER PRIMARY KEY AUTOINCREMENT",
            BytesType = "BLOB",
            FlagType = "INTEGER",
            JournalProvider = ProviderName.SQLiteMS,
            JournalWritesAtOnce = 1,

            // Each query blocks a thread.
            QueriesAtOnce = 1,

            // Without the timeout, the driver waits for a lock in sleeps of 150 ms.
            ConnectionSetup = "PRAGMA busy_timeout = 5000; PRAGMA synchronous = FULL",
            DatabaseSetup = "PRAGMA journal_mode = WAL",
        };

    public static Dialect Postgres { get; } =
        new()
        {
            SerialKeyType = "BIGSERIAL PRIMARY KEY",
            BytesType = "BYTEA",
            FlagType = "BOOLEAN",
            JournalProvider = ProviderName.PostgreSQL95,
            JournalWritesAtOnce = 3,

            // The driver's pool sets the limit.
            QueriesAtOnce = int.MaxValue,

            // Nodes that start together would race to create the same tables.
            SchemaLock = "SELECT pg_advisory_xact_lock(4847573101)",
        };

    public required string SerialKeyType { get; init; }

    public required string BytesType { get; init; }

    public required string FlagType { get; init; }

    public required string JournalProvider { get; init; }

    public required int JournalWritesAtOnce { get; init; }

    public required int QueriesAtOnce { get; init; }

    /// <summary>Runs on each connection.</summary>
    public string? ConnectionSetup { get; init; }

    /// <summary>Runs before the tables are looked for, outside any transaction.</summary>
    public string? DatabaseSetup { get; init; }

    /// <summary>Runs first in the transaction that creates the tables.</summary>
    public string? SchemaLock { get; init; }
}
