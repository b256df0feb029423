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
        : base(
            "run",
            "Runs a plain command in any image, with stdin passed through.\n\nExample:\n  echo hello | hoosegow run --image busybox -- tr a-z A-Z"
        )
    {
        Add(Words);
        Array.ForEach<Option>(
            [Flags.Image, Flags.Inmate, Flags.Config, Tty, Flags.Timeout, Flags.Memory, Flags.Set, Flags.Json],
            Add
        );
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        CallArguments.RefuseUnknownFlags(parsed);
        var words = parsed.GetRequiredValue(Words);
        var call = new CommandCall(words[0].Length > 0 ? words : throw new UsageException("The command is empty."))
        {
            InputStream = Terminal.Open(0),
            Tty = parsed.GetValue(Tty),
        };
        await using var sandbox = new OneOffSandbox(options => Flags.Apply(parsed, options));
        return await new EventPrinter(parsed.GetValue(Flags.Json), showsValue: false).PrintAsync(
            sandbox.StreamAsync(call, cancellation)
        );
    }
}
