using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Actors.Calls;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class CallCommand : Command
{
    private static readonly Option[] Local =
    [
        Flags.Inmate,
        Flags.Image,
        Flags.Config,
        Flags.Isolation,
        Flags.Unsandboxed,
        Flags.Set,
    ];
    private static readonly Option<bool> SafeToRepeat = new("--safe-to-repeat")
    {
        Description = "Run the call again if its engine or worker fails.",
    };

    public CallCommand()
        : base(
            "call",
            "Calls one of an inmate's methods, and prints its output, yields and result.\n\nExample:\n  hoosegow call --inmate samples/csharp --timeout 2s reverse foobar"
        )
    {
        CallArguments.AddTo(this);
        Array.ForEach([.. Local, Flags.Node, Flags.Timeout, Flags.Memory, SafeToRepeat, Flags.Json], Add);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var call = CallArguments.Read(parsed) with { SafeToRepeat = parsed.GetValue(SafeToRepeat) };
        var printer = new EventPrinter(parsed.GetValue(Flags.Json));
        if (parsed.GetValue(Flags.Node) is null)
        {
            await using var sandbox = new OneOffSandbox(options => Flags.Apply(parsed, options));
            return await printer.PrintAsync(sandbox.StreamAsync(call, cancellation));
        }

        if (Array.Find(Local, flag => parsed.GetResult(flag) is { Implicit: false }) is { } misplaced)
        {
            throw new UsageException($"{misplaced.Name} is the node's own to choose, so it cannot go with --node.");
        }

        using var node = new NodeClient(parsed);
        CallResult result;
        try
        {
            await foreach (
                var line in node.LinesAsync(
                    HttpMethod.Post,
                    "v1/calls",
                    CallArguments.WithLimits(call, parsed),
                    cancellation
                )
            )
            {
                if (printer.Print(line) is { } exitCode)
                {
                    return exitCode;
                }
            }

            throw new NodeLostException("The node's answer ended without a result.", wasSent: true);
        }
        catch (NodeLostException lost)
        {
            result = CallResult.Failed(call, CallStatus.Unavailable, lost.Message) with { MayHaveRun = lost.WasSent };
        }
        catch (OperationCanceledException)
        {
            result = new Reason.Cancelled().ToResult(call.Id, mayHaveRun: true);
        }

        printer.Print(result);
        return ExitCode.Failure;
    }
}
