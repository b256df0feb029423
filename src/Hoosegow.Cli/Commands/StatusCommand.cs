using System.CommandLine;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class StatusCommand : Command
{
    public StatusCommand()
        : base(
            "status",
            "Shows the nodes, pools, queue and jobs, as one node sees them.\n\nExample:\n  hoosegow status --node http://127.0.0.1:7420"
        )
    {
        Add(Flags.Node);
        Add(Flags.Json);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var node = new NodeClient(parsed);
        var status = await node.SendAsync(HttpMethod.Get, "v1/status", null, cancellation);
        Table.PrintOrJson(parsed, status, () =>
            Table.Of(status.GetProperty("nodes"), "address", "state", "capacity", "running", "warm", "problem")
        );
        if (!parsed.GetValue(Flags.Json))
        {
            var jobs = status.TryGetProperty("jobs", out var counts)
                ? string.Join(", ", counts.EnumerateObject().Select(count => $"{count.Value} {count.Name}"))
                : status.Text("jobs_problem");
            Table.Print([
                [],
                [
                    "Calls:",
                    $"{status.Text("running")} running, {status.Text("queued")} queued on this node. {status.Text("problem")}",
                ],
                ["Jobs:", jobs ?? "no job store"],
            ]);
        }

        return ExitCode.Success;
    }
}
