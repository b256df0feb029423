using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;
using Hoosegow.Cli;
using Hoosegow.Cli.Commands;

var root = new RootCommand(
    "Runs untrusted code in locked-down Docker containers.\n\nExample:\n  hoosegow call --inmate samples/csharp reverse foobar"
)
{
    new CallCommand(),
    new RunCommand(),
    new BuildCommand(),
    new InitCommand(),
    new DoctorCommand(),
    new ServeCommand(),
    new JobCommand(),
    new StatusCommand(),
};

// Without this, an argument that starts with @ would be read as the name of a file of arguments.
var parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
try
{
    if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
    {
        throw new UsageException($"{string.Join(' ', parsed.Errors.Select(error => error.Message))} See --help.");
    }

    // After Ctrl-C a command gets this long to cancel its call and remove its containers.
    return await parsed.InvokeAsync(
        new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = TimeSpan.FromMinutes(2),
        }
    );
}
catch (HoosegowConfigurationException e)
{
    Console.Error.WriteLine($"hoosegow: {e.Message}");
    return ExitCode.Usage;
}
catch (Exception e) when (e is UsageException or FailureException or EngineException or OperationCanceledException)
{
    Console.Error.WriteLine(
        $"hoosegow: {(e is OperationCanceledException ? "Cancelled." : SafeText.Line(e.Message, 4000))}"
    );
    return e is UsageException ? ExitCode.Usage : ExitCode.Failure;
}

// Declared, because ASP.NET Core would otherwise make it public.
internal sealed partial class Program;
