using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>An open connection. Values are always parameters, named @0, @1 and so on.</summary>
internal sealed class Sql(DbConnection connection, CancellationToken cancellation)
{
    private DbTransaction? _transaction;

    public string? TransactionSetup { get; init; }

    public async Task<DbTransaction> BeginAsync()
    {
        _transaction = await connection.BeginTransactionAsync(cancellation);
        if (TransactionSetup is not null)
        {
            await RunAsync(TransactionSetup);
        }

        return _transaction;
    }

    public async Task<int> RunAsync(string text, params object?[] values)
    {
        await using var command = Command(text, values);
        return await command.ExecuteNonQueryAsync(cancellation);
    }

    public async Task<List<T>> QueryAsync<T>(string text, Func<DbDataReader, T> read, params object?[] values)
    {
        await using var command = Command(text, values);
        await using var reader = await command.ExecuteReaderAsync(cancellation);
        var rows = new List<T>();
        while (await reader.ReadAsync(cancellation))
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    private DbCommand Command(string text, object?[] values)
    {
        var command = connection.CreateCommand();
        command.CommandText = text;

        // SQLite's driver wants to be told of the open transaction. One that has ended has no connection.
        if (connection is SqliteConnection && _transaction?.Connection is not null)
        {
            command.Transaction = _transaction;
        }

        foreach (var value in values)
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = $"@{command.Parameters.Count}";
            parameter.Value = value ?? DBNull.Value;
            command.Parameters.Add(parameter);
        }

        return command;
    }
}
