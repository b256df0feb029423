using System.CommandLine;
using System.Text.Json;
using Hoosegow.Actors.Basics;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class JobCommand : Command
{
    private const string Example = "--node http://127.0.0.1:7420";
    private const int MaxReconnects = 120;

    private static readonly Argument<string> Id = new("ID") { Description = "The job's id." };
    private static readonly Option<string> ChosenId = Flags.Text(
        "--id",
        "ID",
        "Your own id for the job. Submitting the same id and call again does no harm."
    );
    private static readonly Option<long> After = new("--after")
    {
        HelpName = "N",
        Description = "Start after this offset of events, or this page of jobs.",
    };
    private static readonly Option<int> Limit = new("--limit")
    {
        HelpName = "N",
        Description = "Jobs on a page.",
        DefaultValueFactory = _ => 100,
    };
    private static readonly Option<string> Status = Flags.Text(
        "--status",
        "STATUS",
        "queued, running, succeeded, failed or cancelled."
    );

    public JobCommand()
        : base(
            "job",
            $"Submits and follows durable jobs on a node.\n\nExample:\n  hoosegow job submit {Example} --id sum-1 slow_sum 100"
        )
    {
        CallArguments.AddTo(
            Add(
                "submit",
                "Stores a job, and prints its id.",
                "--id sum-1 slow_sum 100",
                SubmitAsync,
                ChosenId,
                Flags.Timeout,
                Flags.Memory
            )
        );
        Add("show", "Shows a job, with its result if it has one.", "sum-1", (parsed, node, token) =>
                ShowAsync(parsed, node.SendAsync(HttpMethod.Get, PathOf(parsed), null, token))
            )
            .Add(Id);
        Add("watch", "Prints a job's events, stored and new, until its result.", "sum-1", WatchAsync, After).Add(Id);
        Add("cancel", "Asks for a job to be cancelled.", "sum-1", CancelAsync).Add(Id);
        Add("list", "Lists jobs, oldest first.", "--status running", ListAsync, Status, After, Limit);
    }

    private static string PathOf(ParseResult parsed) =>
        parsed.GetRequiredValue(Id) is [not '.', ..] id
            ? $"v1/jobs/{Uri.EscapeDataString(id)}"
            : throw new UsageException("A job's id starts with a letter or a digit.");

    private static async Task<int> SubmitAsync(ParseResult parsed, NodeClient node, CancellationToken cancellation)
    {
        var call = CallArguments.WithLimits(CallArguments.Read(parsed), parsed);
        var job = await node.SendAsync(
            HttpMethod.Post,
            "v1/jobs",
            call with
            {
                Id = parsed.GetValue(ChosenId) ?? call.Id,
            },
            cancellation
        );
        return Table.PrintOrJson(parsed, job, () => [
                [job.Text("id")],
            ]);
    }

    private static async Task<int> ShowAsync(ParseResult parsed, Task<JsonElement> request)
    {
        var job = await request;
        return Table.PrintOrJson(parsed, job, () => job.EnumerateObject()
                .SelectMany(field =>
                    field.Name == "result"
                        ? field
                            .Value.EnumerateObject()
                            .Where(part => part.Name is "status" or "value" or "message")
                            .Select(part =>
                                new[] { part.Name == "status" ? "result" : part.Name, part.Value.ToString() }
                            )
                        :
                        [
                            [field.Name, field.Value.ToString()],
                        ]
                ));
    }

    private static async Task<int> CancelAsync(ParseResult parsed, NodeClient node, CancellationToken cancellation)
    {
        var job = await node.SendAsync(HttpMethod.Post, $"{PathOf(parsed)}/cancel", null, cancellation);
        return Table.PrintOrJson(parsed, job, () => [
                [
                    job.Text("finished_at") is null
                        ? $"Cancelling {job.Text("id")}."
                        : $"{job.Text("id")} had already ended as {job.Text("status")}.",
                ],
            ]);
    }

    private static async Task<int> ListAsync(ParseResult parsed, NodeClient node, CancellationToken cancellation)
    {
        var page = await node.SendAsync(
            HttpMethod.Get,
            $"v1/jobs?status={Uri.EscapeDataString(parsed.GetValue(Status) ?? "")}&after={parsed.GetValue(After)}&limit={parsed.GetValue(Limit)}",
            null,
            cancellation
        );
        Table.PrintOrJson(parsed, page, () =>
            Table.Of(page.GetProperty("jobs"), "id", "status", "attempts", "method", "submitted_at")
        );
        if (page.Text("next") is { } next && !parsed.GetValue(Flags.Json))
        {
            Console.Error.WriteLine($"hoosegow: there are more. Add --after {SafeText.Line(next)}.");
        }

        return ExitCode.Success;
    }

    /// <summary>A job outlives its node's process, so the watch picks up where it was when the node is back.</summary>
    private static async Task<int> WatchAsync(ParseResult parsed, NodeClient node, CancellationToken cancellation)
    {
        var (printer, after) = (new EventPrinter(parsed.GetValue(Flags.Json)), parsed.GetValue(After));
        await node.SendAsync(HttpMethod.Get, PathOf(parsed), null, cancellation);
        for (var failures = 0; ; await Task.Delay(500, cancellation))
        {
            try
            {
                await foreach (
                    var line in node.LinesAsync(
                        HttpMethod.Get,
                        $"{PathOf(parsed)}/events?after={after}",
                        null,
                        cancellation
                    )
                )
                {
                    (after, failures) = (line.GetProperty("offset").GetInt64(), 0);
                    if (printer.Print(line) is { } exitCode)
                    {
                        return exitCode;
                    }
                }

                // The offset was at or past the result.
                return
                    (await node.SendAsync(HttpMethod.Get, PathOf(parsed), null, cancellation)).Text("status")
                    == "succeeded"
                    ? ExitCode.Success
                    : ExitCode.Failure;
            }
            catch (NodeLostException lost) when (++failures < MaxReconnects)
            {
                Terminal.ShowProgress($"{lost.Message} Trying again for a minute.", isNotice: failures == 1);
            }
        }
    }

    private Command Add(
        string name,
        string description,
        string example,
        Func<ParseResult, NodeClient, CancellationToken, Task<int>> run,
        params Option[] options
    )
    {
        var command = new Command(name, $"{description}\n\nExample:\n  hoosegow job {name} {Example} {example}");
        Array.ForEach([.. options, Flags.Node, Flags.Json], command.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using var node = new NodeClient(parsed);
                return await run(parsed, node, cancellation);
            }
        );
        Add(command);
        return command;
    }
}
