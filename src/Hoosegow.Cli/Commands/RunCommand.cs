using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class RunCommand : Command
{
    private static readonly Argument<string[]> Words = new("COMMAND")
    {
        Arity = ArgumentArity.OneOrMore,
        Description = "The program and its arguments, after --.",
    };
    private static readonly Option<bool> Tty = new("--tty") { Description = "Give the command a terminal." };

    public RunCommand()
        : base("run")
    {
        Description = Help.Describe(
            "Runs a plain command in any image, with stdin passed through.",
            example: "echo hello | hoosegow run --image busybox -- tr a-z A-Z"
        );
        Add(Words);
        this.AddFlags(Flags.Image, Flags.Inmate, Flags.Config, Tty, Flags.Timeout, Flags.Memory, Flags.Set, Flags.Json);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        CallArguments.RefuseUnknownFlags(parsed);
        var words = parsed.GetRequiredValue(Words);
        if (words[0].Length == 0)
        {
            throw new UsageException("The command is empty.");
        }

        var call = new CommandCall(words) { InputStream = Terminal.OpenStdin(), Tty = parsed.GetValue(Tty) };
        await using var sandbox = new OneOffSandbox(options => Flags.Apply(parsed, options));
        var printer = new EventPrinter(asJson: parsed.GetValue(Flags.Json), showsValue: false);
        return await printer.PrintAsync(sandbox.StreamAsync(call, cancellation));
    }
}
