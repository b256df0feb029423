using System.CommandLine;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Calls;
using Hoosegow.Cli.Client;
using Hoosegow.Cli.Output;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Commands;

/// <summary>Sends a call to the node that --node names.</summary>
internal static class NodeCall
{
    /// <summary>Ends with a result whatever happens, as a call does that runs here.</summary>
    /// <param name="call">What to send.</param>
    /// <param name="parsed">The command line.</param>
    /// <param name="printer">Gets a result that the node did not give.</param>
    /// <param name="printLine">Gets each of the node's lines, and returns the exit code for the result.</param>
    /// <param name="cancellation">Ctrl-C.</param>
    /// <param name="language">For a cell, which goes to that language's interpreter if the node has one.</param>
    public static async Task<int> RunAsync(
        SandboxCall call,
        ParseResult parsed,
        EventPrinter printer,
        Func<JsonElement, int?> printLine,
        CancellationToken cancellation,
        string? language = null
    )
    {
        RefuseSandboxFlags(parsed);
        using var node = Flags.OpenNode(parsed);
        try
        {
            var sandbox = parsed.GetValue(Flags.Sandbox) ?? await InterpreterAsync(node, language, cancellation);
            var request = NodeRequest.Run(new CallRequest(call, sandbox));
            await foreach (var line in node.StreamAsync(request, cancellation))
            {
                if (printLine(line) is { } exitCode)
                {
                    return exitCode;
                }
            }

            throw new NodeLostException("The node's answer ended without a result.", wasSent: true);
        }
        catch (NodeLostException lost)
        {
            var failure = CallResult.Failed(call, CallStatus.Unavailable, lost.Message);
            printer.Print(failure with { MayHaveRun = lost.WasSent });
            return ExitCode.Failure;
        }
        catch (OperationCanceledException)
        {
            printer.Print(new Reason.Cancelled().ToResult(call.Id, mayHaveRun: true));
            return ExitCode.Failure;
        }
    }

    /// <summary>Null where the node's own sandbox is to run the cell, as one with an interpreter's image can.</summary>
    private static async Task<string?> InterpreterAsync(
        NodeClient node,
        string? language,
        CancellationToken cancellation
    )
    {
        if (language is null)
        {
            return null;
        }

        var status = await node.AskAsync(NodeRequest.GetStatus(), cancellation);
        var hasIt =
            status.TryGetProperty("sandboxes", out var sandboxes)
            && sandboxes.EnumerateArray().Any(sandbox => sandbox.Text("language") == language);
        return hasIt ? language : null;
    }

    private static void RefuseSandboxFlags(ParseResult parsed)
    {
        Option[] flags = [Flags.Inmate, .. Flags.OfSandbox, InterpreterFlags.Pip, InterpreterFlags.NuGet];
        if (Array.Find(flags, flag => parsed.GetResult(flag) is { Implicit: false }) is { } given)
        {
            throw new UsageException($"{given.Name} is the node's own to choose, so it cannot go with --node.");
        }
    }
}
