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
        CallArguments.RefuseUnknownFlags(parsed);
        var printer = new EventPrinter(asJson: parsed.GetValue(Flags.Json));
        if (parsed.GetValue(Flags.Node) is null)
        {
            return CallHereAsync(parsed, printer, cancellation);
        }

        var call = CallArguments.WithLimits(ReadCall(parsed), parsed);
        return NodeCall.RunAsync(call, parsed, printer, printer.Print, cancellation);
    }

    private static Call ReadCall(ParseResult parsed) =>
        CallArguments.Read(parsed) with
        {
            SafeToRepeat = parsed.GetValue(Flags.SafeToRepeat),
        };

    private static async Task<int> CallHereAsync(
        ParseResult parsed,
        EventPrinter printer,
        CancellationToken cancellation
    )
    {
        // First, so that it starts while the arguments are encoded.
        await using var sandbox = new OneOffSandbox(options => Flags.Apply(parsed, options));
        var call = ReadCall(parsed);
        return await printer.PrintAsync(sandbox.StreamAsync(call, cancellation));
    }
}
