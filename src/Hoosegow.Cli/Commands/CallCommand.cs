using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class CallCommand : Command
{
    public CallCommand()
        : base("call")
    {
        Description = Help.Describe(
            "Calls one of an inmate's methods, and prints its output, yields and result.",
            example: "hoosegow call --inmate samples/csharp --timeout 2s reverse foobar"
        );
        CallArguments.AddTo(this);
        this.AddFlags(Flags.Inmate);
        this.AddFlags(Flags.OfSandbox);
        this.AddFlags(Flags.Node, Flags.Sandbox, Flags.Timeout, Flags.CpuTime, Flags.Memory);
        this.AddFlags(Flags.SafeToRepeat, Flags.Json);
        SetAction(RunAsync);
    }

    private static Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var call = CallArguments.Read(parsed) with { SafeToRepeat = parsed.GetValue(Flags.SafeToRepeat) };
        var printer = new EventPrinter(asJson: parsed.GetValue(Flags.Json));
        return parsed.GetValue(Flags.Node) is null
            ? CallHereAsync(call, parsed, printer, cancellation)
            : NodeCall.RunAsync(CallArguments.WithLimits(call, parsed), parsed, printer, printer.Print, cancellation);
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
}
