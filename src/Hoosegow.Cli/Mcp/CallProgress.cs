using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Interpreter;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;

namespace Hoosegow.Cli.Mcp;

/// <summary>
/// Tells the client once a second what a call is at: the last line of its output, or of its image's build. A client
/// can then wait as long as it hears of progress.
/// </summary>
internal sealed class CallProgress(Func<string?> takeBuildLine)
{
    private const int LongestMessage = 200;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private volatile string? _printed;

    public void Observe(CellEvent happened)
    {
        if (happened is CellOutput output && output.Text.TrimEnd() is { Length: > 0 } text)
        {
            _printed = text[(text.LastIndexOf('\n') + 1)..];
        }
    }

    /// <summary>Ends with the call, so that no notification follows the answer.</summary>
    public async Task ReportAsync(McpServer server, ProgressToken token, Task call)
    {
        var message = "Working";
        for (var tick = 1; await Task.WhenAny(call, Task.Delay(Interval)) != call; tick++)
        {
            message = _printed ?? takeBuildLine() ?? message;
            var progress = new ProgressNotificationValue
            {
                Progress = tick,
                Message = SafeText.Line(message, LongestMessage),
            };
            await server.NotifyProgressAsync(token, progress);
        }
    }
}
