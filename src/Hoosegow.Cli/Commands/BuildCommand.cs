using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Hosting;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class BuildCommand : Command
{
    private const string Help = """
        Builds an inmate's image unless it is up to date, and prints its name.

        Example:
          hoosegow build samples/csharp
        """;

    private static readonly Argument<string> Folder = new("DIR") { Description = Flags.Inmate.Description };

    public BuildCommand()
        : base("build", Help)
    {
        Add(Folder);
        Add(Flags.Config);
        Add(Flags.Set);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        await using var engine = new EngineTools(Startup.Options(Configure), Terminal.ShowProgress);
        Console.WriteLine(await engine.GetImageAsync().WaitAsync(cancellation));
        return ExitCode.Success;

        void Configure(HoosegowOptions options)
        {
            Flags.Apply(parsed, options);
            options.Inmate = parsed.GetRequiredValue(Folder);
            options.Image = null;
            options.Unsandboxed = false;

            // No inmate runs here.
            options.Engine.AcceptUnenforcedLimits = true;
        }
    }
}
