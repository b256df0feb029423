using System.CommandLine;
using System.CommandLine.Invocation;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;
using Hoosegow.Cli;
using Hoosegow.Cli.Commands;
using Hoosegow.Cli.Doctor;

if (args is ["call" or "run" or "exec", ..])
{
    TuneForShortRun();
}

var description = Help.Describe(
    "Runs untrusted code in locked-down Docker containers.",
    example: "hoosegow call --inmate samples/csharp reverse foobar"
);
var root = new RootCommand(description)
{
    new CallCommand(),
    new RunCommand(),
    new ExecCommand(),
    new McpCommand(),
    new BuildCommand(),
    new PruneCommand(),
    new InitCommand(),
    new DoctorCommand(),
    new ServeCommand(),
    new JobCommand(),
    new StatusCommand(),
};

try
{
    return await RunAsync(root, args);
}
catch (HoosegowConfigurationException e)
{
    // A list of lines, each of which is already safe to print.
    Console.Error.WriteLine($"hoosegow: {e.Message}");
    return ExitCode.Usage;
}
catch (UsageException e)
{
    Complain(e.Message);
    return ExitCode.Usage;
}
catch (Exception e) when (e is FailureException or EngineException)
{
    Complain(e.Message);
    return ExitCode.Failure;
}
catch (OperationCanceledException)
{
    Complain("Cancelled.");
    return ExitCode.Failure;
}

static Task<int> RunAsync(RootCommand root, string[] arguments)
{
    // Without this, an argument that starts with @ would be read as the name of a file of arguments.
    var parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
    if (parsed.Action is ParseErrorAction)
    {
        var errors = string.Join(' ', parsed.Errors.Select(error => error.Message));
        throw new UsageException($"{errors} See --help.");
    }

    var invocation = new InvocationConfiguration
    {
        EnableDefaultExceptionHandler = false,

        // After Ctrl-C a command gets this long to cancel its call and remove its containers.
        ProcessTerminationTimeout = TimeSpan.FromMinutes(2),
    };
    return parsed.InvokeAsync(invocation);
}

// Code generated at run time, for regular expressions and JSON, would not run often enough to pay for itself.
static void TuneForShortRun()
{
    AppContext.SetSwitch("System.Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeSupported", isEnabled: false);
    AppContext.SetData("System.Threading.ThreadPool.UnfairSemaphoreSpinLimit", 0);
}

static void Complain(string message) => Console.Error.WriteLine($"hoosegow: {SafeText.Line(message, maxLength: 4000)}");

// Declared, because ASP.NET Core would otherwise make it public.
internal sealed partial class Program;
