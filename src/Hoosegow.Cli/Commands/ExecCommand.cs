using System.CommandLine;
using System.Text;
using Hoosegow.Actors;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Actors.Interpreter.Configuration;
using Hoosegow.Actors.Interpreter.Running;
using Hoosegow.Cli.Mcp;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class ExecCommand : Command
{
    private const string FromStdin = WholeInput.FromStdin;

    private static readonly Argument<string> Source = new("FILE")
    {
        Description = "The code. Without it, the code is read from stdin.",
        DefaultValueFactory = _ => FromStdin,
    };
    private static readonly Option<string[]> Files = new("--file")
    {
        HelpName = "[NAME=]PATH",
        Description = "A file or a folder for the code's working directory. May be repeated.",
    };
    private static readonly Option<string> Stdin = new("--stdin")
    {
        HelpName = "FILE",
        Description = "What the code finds on stdin. With FILE, the default is what is piped in.",
    };
    private static readonly Option<string> Save = new("--save")
    {
        HelpName = "DIR",
        Description = "Where to write the code's pictures and the files that it makes.",
    };

    public ExecCommand()
        : base("exec")
    {
        Description = Help.Describe(
            "Runs Python or C# source, and prints its output and the value of its last expression.",
            example: "echo '6 * 7' | hoosegow exec --language python"
        );
        Add(Source);
        this.AddFlags(InterpreterFlags.Language, InterpreterFlags.Pip, InterpreterFlags.NuGet, Files, Stdin, Save);
        this.AddFlags(Flags.OfSandbox);
        this.AddFlags(Flags.Node, Flags.Sandbox, Flags.Timeout, Flags.Memory, Flags.SafeToRepeat, Flags.Json);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        CallArguments.RefuseUnknownFlags(parsed);
        if (InterpreterFlags.LanguagesIn(parsed, unlessNamed: Enum.GetValues<CodeLanguage>()) is not [var language])
        {
            throw new UsageException("Name the language with --language python or --language csharp.");
        }

        var cell = await ReadCellAsync(parsed).WaitAsync(cancellation);
        return parsed.GetValue(Flags.Node) is null
            ? await RunHereAsync(cell, language, parsed, cancellation)
            : await RunOnNodeAsync(cell, language, parsed, cancellation);
    }

    private static async Task<int> RunHereAsync(
        Cell cell,
        CodeLanguage language,
        ParseResult parsed,
        CancellationToken cancellation
    )
    {
        var settings = new InterpreterSettings(language);
        await using var sandbox = new OneOffSandbox(options =>
            settings = InterpreterFlags.Apply(parsed, language, options)
        );
        var run = CellCall.Alone(cell, settings);
        var printer = PrinterFor(run, parsed);
        await foreach (var happened in sandbox.StreamAsync(WithFlags(run.Call, parsed), cancellation))
        {
            if (printer.Print(happened) is { } exitCode)
            {
                return exitCode;
            }
        }

        throw new FailureException("The stream ended without a result.");
    }

    /// <summary>The node's own time limit is not known here, so only --timeout interrupts the code.</summary>
    private static Task<int> RunOnNodeAsync(
        Cell cell,
        CodeLanguage language,
        ParseResult parsed,
        CancellationToken cancellation
    )
    {
        var limits = CallArguments.WithLimits(new Call("limits"), parsed);
        var settings = new InterpreterSettings(language);
        var run = CellCall.Alone(cell with { Timeout = limits.Timeout }, settings);
        var call = WithFlags(run.Call, parsed) with { MemoryLimit = limits.MemoryLimit };
        var printer = PrinterFor(run, parsed);
        return NodeCall.RunAsync(call, parsed, printer.Events, printer.Print, cancellation, Desk.NameOf(language));
    }

    private static CellPrinter PrinterFor(CellCall run, ParseResult parsed) =>
        new(run, asJson: parsed.GetValue(Flags.Json), saveTo: parsed.GetValue(Save));

    private static Call WithFlags(Call call, ParseResult parsed) =>
        InterpreterFlags.AsUsage(() => InputFiles.AddTo(call, parsed.GetValue(Files) ?? [])) with
        {
            SafeToRepeat = parsed.GetValue(Flags.SafeToRepeat),
        };

    private static async Task<Cell> ReadCellAsync(ParseResult parsed)
    {
        var source = parsed.GetRequiredValue(Source);
        var isPipeFree = source != FromStdin && Console.IsInputRedirected;
        var stdin = parsed.GetValue(Stdin) ?? (isPipeFree ? FromStdin : null);
        if (source == FromStdin && stdin == FromStdin)
        {
            throw new UsageException("Stdin cannot hold both the code and its input. Name a FILE.");
        }

        // The reader drops a byte order mark, which neither language would take.
        using var code = new StreamReader(new MemoryStream(await WholeInput.ReadAsync(source)), Encoding.UTF8);
        return new Cell(await code.ReadToEndAsync())
        {
            StdinBytes = stdin is null ? [] : await WholeInput.ReadAsync(stdin),
        };
    }
}
