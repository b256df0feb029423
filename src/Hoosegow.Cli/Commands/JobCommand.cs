using System.CommandLine;
using System.Text.Json;
using Hoosegow.Actors.Basics;
using Hoosegow.Cli.Client;
using Hoosegow.Cli.Output;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Commands;

internal sealed class JobCommand : Command
{
    private const string ExampleNode = "--node http://127.0.0.1:7420";

    private static readonly Argument<string> Id = new("ID") { Description = "The job's id." };
    private static readonly Option<string> ChosenId = new("--id")
    {
        HelpName = "ID",
        Description = "Your own id for the job. Submitting the same id and call again does no harm.",
    };
    private static readonly Option<string> Tenant = new("--tenant")
    {
        HelpName = "NAME",
        Description = "With the main token: whose job it is.",
    };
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
    private static readonly Option<string> Status = new("--status")
    {
        HelpName = "STATUS",
        Description = "queued, running, succeeded, failed or cancelled.",
    };

    public JobCommand()
        : base("job")
    {
        Description = Help.Describe(
            "Submits and follows durable jobs on a node.",
            example: $"hoosegow job submit {ExampleNode} --id sum-1 slow_sum 100"
        );

        var submit = AddSubcommand("submit", "Stores a job, and prints its id.", example: "--id sum-1 slow_sum 100");
        submit.AddFlags(ChosenId, Flags.Timeout, Flags.CpuTime, Flags.Memory, Flags.Node, Flags.Json);
        CallArguments.AddTo(submit);
        submit.SetAction(SubmitAsync);

        var show = AddSubcommand("show", "Shows a job, with its result if it has one.", example: "sum-1");
        show.Add(Id);
        show.AddFlags(Tenant, Flags.Node, Flags.Json);
        show.SetAction(ShowAsync);

        var watch = AddSubcommand(
            "watch",
            "Prints a job's events, stored and new, until its result.",
            example: "sum-1"
        );
        watch.Add(Id);
        watch.AddFlags(After, Tenant, Flags.Node, Flags.Json);
        watch.SetAction(WatchAsync);

        var cancel = AddSubcommand("cancel", "Asks for a job to be cancelled.", example: "sum-1");
        cancel.Add(Id);
        cancel.AddFlags(Tenant, Flags.Node, Flags.Json);
        cancel.SetAction(CancelAsync);

        var list = AddSubcommand("list", "Lists jobs, oldest first.", example: "--status running");
        list.AddFlags(Status, After, Limit, Flags.Node, Flags.Json);
        list.SetAction(ListAsync);
    }

    private Command AddSubcommand(string name, string summary, string example)
    {
        var command = new Command(name, Help.Describe(summary, $"hoosegow job {name} {ExampleNode} {example}"));
        Add(command);
        return command;
    }

    private static async Task SubmitAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var node = Flags.OpenNode(parsed);
        var call = CallArguments.WithLimits(CallArguments.Read(parsed), parsed);
        if (parsed.GetValue(ChosenId) is { } id)
        {
            call = call with { Id = id };
        }

        var job = await node.AskAsync(NodeRequest.SubmitJob(call), cancellation);
        Answer.Print(parsed, job, PrintId);
    }

    private static JobName NameIn(ParseResult parsed) => new(parsed.GetRequiredValue(Id), parsed.GetValue(Tenant));

    private static void PrintId(JsonElement job) => Table.PrintLine(job.Text("id"));

    private static async Task ShowAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var node = Flags.OpenNode(parsed);
        var job = await node.AskAsync(NodeRequest.GetJob(NameIn(parsed)), cancellation);
        Answer.Print(parsed, job, PrintJob);
    }

    private static void PrintJob(JsonElement job) => Table.Print(job.EnumerateObject().SelectMany(RowsOf));

    /// <summary>A field is one row, but for the result, of which each main part is one.</summary>
    private static IEnumerable<string?[]> RowsOf(JsonProperty field)
    {
        if (field.Name != "result")
        {
            yield return [field.Name, field.Value.ToString()];
            yield break;
        }

        foreach (var part in field.Value.EnumerateObject())
        {
            if (part.Name is "status")
            {
                // The job has a status too.
                yield return ["result", part.Value.ToString()];
            }
            else if (part.Name is "value" or "message")
            {
                yield return [part.Name, part.Value.ToString()];
            }
        }
    }

    private static async Task<int> WatchAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var node = Flags.OpenNode(parsed);
        var printer = new EventPrinter(asJson: parsed.GetValue(Flags.Json));
        var watch = new JobWatch(node, printer, NameIn(parsed), parsed.GetValue(After));
        return await watch.RunAsync(cancellation);
    }

    private static async Task CancelAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var node = Flags.OpenNode(parsed);
        var job = await node.AskAsync(NodeRequest.CancelJob(NameIn(parsed)), cancellation);
        Answer.Print(parsed, job, PrintCancelled);
    }

    private static void PrintCancelled(JsonElement job)
    {
        var id = job.Text("id");
        var hadEnded = job.Text("finished_at") is not null;
        Table.PrintLine(hadEnded ? $"{id} had already ended as {job.Text("status")}." : $"Cancelling {id}.");
    }

    private static async Task ListAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var node = Flags.OpenNode(parsed);
        var request = NodeRequest.ListJobs(parsed.GetValue(Status), parsed.GetValue(After), parsed.GetValue(Limit));
        var page = await node.AskAsync(request, cancellation);
        Answer.Print(parsed, page, PrintPage);
    }

    private static void PrintPage(JsonElement page)
    {
        var jobs = page.GetProperty("jobs");
        string[] columns = ["id", "status", "attempts", "method", "submitted_at"];
        var hasTenants = jobs.EnumerateArray().Any(job => job.Text("tenant") is not null);
        Table.Print(Table.Of(jobs, hasTenants ? [.. columns, "tenant"] : columns));
        if (page.Text("next") is { } next)
        {
            Console.Error.WriteLine($"hoosegow: there are more. Add --after {SafeText.Line(next)}.");
        }
    }
}
