using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Actors.Calls;
using Hoosegow.Cli.Client;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class CallCommand : Command
{
    private static readonly Option[] SandboxFlags =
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
        : base("call")
    {
        Description = Help.Describe(
            "Calls one of an inmate's methods, and prints its output, yields and result.",
            example: "hoosegow call --inmate samples/csharp --timeout 2s reverse foobar"
        );
        CallArguments.AddTo(this);
        this.AddFlags(SandboxFlags);
        this.AddFlags(Flags.Node, Flags.Timeout, Flags.Memory, SafeToRepeat, Flags.Json);
        SetAction(RunAsync);
    }

    private static Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var call = CallArguments.Read(parsed) with { SafeToRepeat = parsed.GetValue(SafeToRepeat) };
        var printer = new EventPrinter(asJson: parsed.GetValue(Flags.Json));
        return parsed.GetValue(Flags.Node) is null
            ? CallHereAsync(call, parsed, printer, cancellation)
            : CallNodeAsync(call, parsed, printer, cancellation);
    }

    private static async Task<int> CallHereAsync(
        Call call,
        ParseResult parsed,
        EventPrinter printer,
        CancellationToken cancellation
    )
    {
        await using var sandbox = new OneOffSandbox(options => Flags.Apply(parsed, options));
        return await printer.PrintAsync(sandbox.StreamAsync(call, cancellation));
    }

    /// <summary>Ends with a result whatever happens, as a call does that runs here.</summary>
    private static async Task<int> CallNodeAsync(
        Call call,
        ParseResult parsed,
        EventPrinter printer,
        CancellationToken cancellation
    )
    {
        RefuseSandboxFlags(parsed);
        using var node = Flags.OpenNode(parsed);
        var request = NodeRequest.RunCall(CallArguments.WithLimits(call, parsed));
        try
        {
            await foreach (var line in node.StreamAsync(request, cancellation))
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

    private static void RefuseSandboxFlags(ParseResult parsed)
    {
        var given = Array.Find(SandboxFlags, flag => parsed.GetResult(flag) is { Implicit: false });
        if (given is not null)
        {
            throw new UsageException($"{given.Name} is the node's own to choose, so it cannot go with --node.");
        }
    }
}
