using System.Diagnostics;
using Hoosegow.Actors;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Cli.Node.Page;

namespace Hoosegow.Cli.Node;

/// <summary>
/// The one place that every call, command and cell of a node passes. One that its client drops counts as cancelled.
/// </summary>
internal sealed class Tally(Traffic traffic)
{
    public IAsyncEnumerable<CallEvent> Count(string sandbox, SandboxCall call, IAsyncEnumerable<CallEvent> events) =>
        CountAsync(call.Tenant, sandbox, call.Name, events, happened => (happened as CallResult)?.Status);

    public IAsyncEnumerable<CellEvent> Count(string sandbox, Cell cell, IAsyncEnumerable<CellEvent> events) =>
        CountAsync(cell.Tenant, sandbox, "cell", events, happened => (happened as CellResult)?.Status);

    private async IAsyncEnumerable<T> CountAsync<T>(
        string? tenant,
        string sandbox,
        string name,
        IAsyncEnumerable<T> events,
        Func<T, CallStatus?> statusOf
    )
    {
        var began = Stopwatch.GetTimestamp();
        var status = CallStatus.Cancelled;
        try
        {
            await foreach (var happened in events)
            {
                var ended = statusOf(happened);
                status = ended ?? status;
                yield return happened;

                // Without waiting for the stream to say so, which lets the result and the answer's end leave together.
                if (ended is not null)
                {
                    yield break;
                }
            }
        }
        finally
        {
            traffic.Record(tenant, sandbox, name, status, Stopwatch.GetElapsedTime(began));
        }
    }
}
