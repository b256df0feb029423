using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Hosting;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class BuildCommand : Command
{
    private const string Help = """
        Builds an inmate's or an interpreter's image unless it is up to date, and prints its name.

        Example:
          hoosegow build samples/csharp
          hoosegow build --language python --pip pandas
        """;

    private static readonly Argument<string> Folder = new("DIR")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = Flags.Inmate.Description,
    };

    public BuildCommand()
        : base("build", Help)
    {
        Add(Folder);
        this.AddFlags(InterpreterFlags.Language, InterpreterFlags.Pip, InterpreterFlags.NuGet);
        Add(Flags.Config);
        Add(Flags.Set);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var folder = parsed.GetValue(Folder);
        var languages = InterpreterFlags.LanguagesIn(parsed, unlessNamed: []);
        if ((folder is null) != (languages.Length == 1))
        {
            throw new UsageException("Name either an inmate's folder or an interpreter's --language. See --help.");
        }

        await using var engine = new EngineTools(Startup.Options(Configure), Terminal.ShowProgress);
        Console.WriteLine(await engine.GetImageAsync().WaitAsync(cancellation));
        return ExitCode.Success;

        void Configure(HoosegowOptions options)
        {
            if (languages is [var language])
            {
                InterpreterFlags.Apply(parsed, language, options);
            }
            else
            {
                Flags.Apply(parsed, options);
                options.Inmate = folder;
                options.Image = null;
            }

            options.Unsandboxed = false;

            // No inmate runs here.
            options.Engine.AcceptUnenforcedLimits = true;
        }
    }
}
