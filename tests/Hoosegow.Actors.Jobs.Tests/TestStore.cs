using System.Data.Common;
using System.Text.RegularExpressions;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>A real database for a test's jobs.</summary>
public abstract class TestStore
{
    internal abstract JobOptions Options();

    internal abstract DbConnection Connect();

    internal abstract Task EmptyAsync();

    /// <summary>A dump from SQLite, as a script for this database.</summary>
    internal abstract string Translate(string dump);
}

/// <summary>For one test.</summary>
public sealed class SqliteStore : TestStore, IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    internal override JobOptions Options() => new() { Data = _folder.Path };

    internal override SqliteConnection Connect() => new($"Data Source={_folder.At("jobs.db")};Pooling=false");

    internal override Task EmptyAsync() => Task.CompletedTask;

    internal override string Translate(string dump) => dump;
}

/// <summary>A server that tests use one after another.</summary>
public sealed class PostgresStore : TestStore, IAsyncLifetime
{
    private static readonly (string Pattern, string Replacement)[] Differences =
    [
        ("INTEGER PRIMARY KEY AUTOINCREMENT", "BIGSERIAL PRIMARY KEY"),
        (@"\bBLOB\b", "BYTEA"),
        ("deleted INTEGER", "deleted BOOLEAN"),
        (",0,'job-", ",FALSE,'job-"),
        ("X'([0-9A-F]*)'", @"'\x$1'"),
        ("DELETE FROM \"sqlite_sequence\";", ""),
        (@"INSERT INTO ""sqlite_sequence"" VALUES\('hoosegow_jobs',", "SELECT setval('hoosegow_jobs_number_seq',"),
        (
            @"INSERT INTO ""sqlite_sequence"" VALUES\('hoosegow_journal',",
            "SELECT setval('hoosegow_journal_ordering_seq',"
        ),
    ];

    internal TestPostgres Postgres { get; } = new();

    public Task InitializeAsync() => Postgres.StartAsync();

    public async Task DisposeAsync() => await Postgres.DisposeAsync();

    internal override JobOptions Options() => new() { Postgres = Postgres.ConnectionString };

    internal override NpgsqlConnection Connect() => new($"{Postgres.ConnectionString};Pooling=false");

    internal override Task EmptyAsync() => Postgres.EmptyAsync();

    internal override string Translate(string dump) =>
        Differences.Aggregate(dump, (script, each) => Regex.Replace(script, each.Pattern, each.Replacement));
}

[CollectionDefinition(nameof(PostgresStore))]
public sealed class SharedPostgres : ICollectionFixture<PostgresStore>;
