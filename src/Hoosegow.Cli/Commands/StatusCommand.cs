using System.CommandLine;
using System.Text.Json;
using Hoosegow.Cli.Client;
using Hoosegow.Cli.Output;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Commands;

internal sealed class StatusCommand : Command
{
    public StatusCommand()
        : base("status")
    {
        Description = Help.Describe(
            "Shows the nodes, pools, queue and jobs, as one node sees them.",
            example: "hoosegow status --node http://127.0.0.1:7420"
        );
        this.AddFlags(Flags.Node, Flags.Json);
        SetAction(RunAsync);
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var node = Flags.OpenNode(parsed);
        var status = await node.AskAsync(NodeRequest.GetStatus(), cancellation);
        Answer.Print(parsed, status, PrintStatus);
    }

    private static void PrintStatus(JsonElement status)
    {
        var nodes = status.GetProperty("nodes");
        Table.Print(Table.Of(nodes, "address", "state", "capacity", "running", "warm", "problem"));
        Console.WriteLine();

        if (status.TryGetProperty("sandboxes", out var sandboxes) && sandboxes.GetArrayLength() > 1)
        {
            Table.Print(Table.Of(sandboxes, "name", "capacity", "running", "queued", "warm", "problem"));
            Console.WriteLine();
        }

        string[] calls = ["Calls:", DescribeCalls(status)];
        string[] jobs = ["Jobs:", DescribeJobs(status)];
        Table.Print([calls, jobs]);
    }

    private static string DescribeCalls(JsonElement status) =>
        $"{status.Text("running")} running, {status.Text("queued")} queued on this node. {status.Text("problem")}";

    private static string DescribeJobs(JsonElement status)
    {
        if (status.TryGetProperty("jobs", out var counts))
        {
            return string.Join(", ", counts.EnumerateObject().Select(count => $"{count.Value} {count.Name}"));
        }

        return status.Text("jobs_problem") ?? "no job store";
    }
}
