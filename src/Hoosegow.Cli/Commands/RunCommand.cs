using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Cli.Output;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Commands;

internal sealed class RunCommand : Command
{
    private static readonly Argument<string[]> Words = new("COMMAND")
    {
        Arity = ArgumentArity.OneOrMore,
        Description = "The program and its arguments, after --.",
    };
    private static readonly Option<bool> Tty = new("--tty") { Description = "Give the command a terminal." };

    // The command's own, and not the sandbox's that other commands set with this flag.
    private static readonly Option<string> Level = new Option<string>("--isolation")
    {
        Description = "A new container, which is the default, or a clean process in a warm one.",
    }.AcceptOnlyFromAmong("container", "process");
    private static readonly Option<string[]> Files = new("--file")
    {
        HelpName = "[NAME=]PATH",
        Description = "A file or a folder for the command's in/ folder. May be repeated.",
    };
    private static readonly Option<string> Save = new("--save")
    {
        HelpName = "DIR",
        Description = "Where to write the files that the command leaves in out/.",
    };
    private static readonly Option<string[]> Env = new("--env")
    {
        HelpName = "NAME=VALUE",
        Description = "An environment variable. May be repeated.",
    };
    private static readonly Option<string> Cwd = new("--cwd")
    {
        HelpName = "DIR",
        Description = "The command's working directory.",
    };

    public RunCommand()
        : base("run")
    {
        Description = Help.Describe(
            "Runs a plain command in any image, with stdin passed through.",
            example: "echo hello | hoosegow run --image busybox -- tr a-z A-Z"
        );
        Add(Words);
        this.AddFlags(Flags.Image, Flags.Inmate, Flags.Config, Flags.Node, Flags.Sandbox);
        this.AddFlags(Level, Files, Save, Env, Cwd, Tty);
        this.AddFlags(Flags.Timeout, Flags.CpuTime, Flags.Memory, Flags.Set, Flags.Json);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        CallArguments.RefuseUnknownFlags(parsed);
        var call = InterpreterFlags.AsUsage(() => ReadCall(parsed));
        var printer = new CommandPrinter(asJson: parsed.GetValue(Flags.Json), saveTo: parsed.GetValue(Save));
        if (parsed.GetValue(Flags.Node) is null)
        {
            await using var sandbox = new OneOffSandbox(options => Flags.Apply(parsed, options));
            var events = sandbox.StreamAsync(call with { InputStream = Terminal.OpenStdin() }, cancellation);
            return await printer.PrintAsync(events);
        }

        // A request holds all of stdin, and nobody expects to end a terminal's first.
        call = CallArguments.WithLimits(call, parsed);
        if (Console.IsInputRedirected)
        {
            call = call with { Input = await WholeInput.ReadAsync(WholeInput.FromStdin).WaitAsync(cancellation) };
        }

        return await NodeCall.RunAsync(call, parsed, printer.Events, printer.Print, cancellation);
    }

    private static CommandCall ReadCall(ParseResult parsed)
    {
        var words = parsed.GetRequiredValue(Words);
        if (words[0].Length == 0)
        {
            throw new UsageException("The command is empty.");
        }

        var call = new CommandCall(words)
        {
            Isolation = parsed.GetValue(Level) is { } level ? CallJson.IsolationOf(level) : Isolation.Container,
            Environment = ReadVariables(parsed.GetValue(Env) ?? []),
            WorkingDirectory = parsed.GetValue(Cwd),
            Tty = parsed.GetValue(Tty),
        };
        return InputFiles.AddTo(call, parsed.GetValue(Files) ?? []);
    }

    /// <summary>A later one wins, as in a shell.</summary>
    private static Dictionary<string, string> ReadVariables(string[] flags)
    {
        var variables = new Dictionary<string, string>();
        foreach (var flag in flags)
        {
            if (flag.Split('=', count: 2) is not [{ Length: > 0 } name, var value])
            {
                throw new UsageException($"--env needs NAME=VALUE, and got '{flag}'.");
            }

            variables[name] = value;
        }

        return variables;
    }
}
