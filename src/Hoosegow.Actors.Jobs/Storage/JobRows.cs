using System.Data.Common;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Model;

namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>Reads rows of the table of jobs.</summary>
internal static class JobRows
{
    /// <summary>The rows that the clauses after WHERE pick.</summary>
    public static Task<List<JobRow>> WhereAsync(Sql sql, string clauses, params object?[] values) =>
        sql.QueryAsync(
            $"""
            SELECT number, id, method, status, attempts, submitted_at, finished_at, cancel, result_offset, tenant
            FROM hoosegow_jobs WHERE {clauses}
            """,
            Read,
            values
        );

    public static async Task<JobRow?> FirstAsync(Sql sql, string clauses, params object?[] values)
    {
        var rows = await WhereAsync(sql, clauses, values);
        return rows.FirstOrDefault();
    }

    private static JobRow Read(DbDataReader row)
    {
        var info = new JobInfo(
            Id: TenantColumns.IdOf(row.GetString(1)),
            Method: row.GetString(2),
            Status: StatusOf(row.GetString(3)),
            Attempts: row.GetInt32(4),
            SubmittedAt: DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(5)),
            FinishedAt: row.IsDBNull(6) ? null : DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(6))
        )
        {
            Tenant = TenantColumns.TenantOf(row.GetString(9)),
        };
        return new JobRow(
            Number: row.GetInt64(0),
            info,
            IsCancelRequested: row.GetInt32(7) != 0,
            ResultOffset: row.IsDBNull(8) ? null : row.GetInt64(8)
        );
    }

    private static JobStatus StatusOf(string word) =>
        Spelling<JobStatus>.Parse(word)
        ?? throw new JobStoreException($"The job store holds the unknown status '{SafeText.Line(word)}'.");
}
