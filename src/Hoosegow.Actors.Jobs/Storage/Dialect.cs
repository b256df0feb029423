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

            // A transaction locks the whole file.
            RowLock = "",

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
            RowLock = "FOR UPDATE",

            // A host that freezes in a transaction must lose its locks before the others give up waiting for them.
            TransactionSetup = "SET LOCAL idle_in_transaction_session_timeout = '3s'",

            // Nodes that start together would race to create the same tables.
            SchemaLock = "SELECT pg_advisory_xact_lock(4847573101)",
        };

    public required string SerialKeyType { get; init; }

    public required string BytesType { get; init; }

    public required string FlagType { get; init; }

    /// <summary>Ends a SELECT whose rows must not change before the transaction ends.</summary>
    public required string RowLock { get; init; }

    /// <summary>Runs on each connection.</summary>
    public string? ConnectionSetup { get; init; }

    /// <summary>Runs first in each transaction.</summary>
    public string? TransactionSetup { get; init; }

    /// <summary>Runs before the tables are looked for, outside any transaction.</summary>
    public string? DatabaseSetup { get; init; }

    /// <summary>Runs first in the transaction that creates the tables.</summary>
    public string? SchemaLock { get; init; }
}
