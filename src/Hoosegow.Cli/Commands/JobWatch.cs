using Hoosegow.Cli.Client;
using Hoosegow.Cli.Output;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Commands;

/// <summary>
/// Prints a job's events until its result. A job outlives its node's process, so the watch picks up where it was when
/// the node is back.
/// </summary>
internal sealed class JobWatch(NodeClient node, EventPrinter printer, JobName id, long after)
{
    private const int MaxFailuresInARow = 120;

    private static readonly TimeSpan ReconnectPause = TimeSpan.FromMilliseconds(500);

    private long _lastOffset = after;
    private int _failuresInARow;

    /// <summary>Returns the exit code.</summary>
    public async Task<int> RunAsync(CancellationToken cancellation)
    {
        // A wrong address or id fails at once. Only a node that has answered is waited for.
        await node.AskAsync(NodeRequest.GetJob(id), cancellation);
        while (true)
        {
            try
            {
                return await FollowAsync(cancellation);
            }
            catch (NodeLostException lost)
            {
                _failuresInARow++;
                if (_failuresInARow >= MaxFailuresInARow)
                {
                    throw;
                }

                Terminal.ShowProgress($"{lost.Message} Trying again for a minute.", isNotice: _failuresInARow == 1);
            }

            await Task.Delay(ReconnectPause, cancellation);
        }
    }

    private async Task<int> FollowAsync(CancellationToken cancellation)
    {
        await foreach (var line in node.StreamAsync(NodeRequest.WatchJob(id, _lastOffset), cancellation))
        {
            _lastOffset = line.GetProperty("offset").GetInt64();
            _failuresInARow = 0;
            if (printer.Print(line) is { } exitCode)
            {
                return exitCode;
            }
        }

        // The offset was at or past the result.
        var job = await node.AskAsync(NodeRequest.GetJob(id), cancellation);
        return job.Text("status") == "succeeded" ? ExitCode.Success : ExitCode.Failure;
    }
}
