using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Hosting;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class PruneCommand : Command
{
    private const string Help = """
        Removes the image tags that Hoosegow built and has since replaced, and prints their names.
        The newest tag of each name stays, and so does any that a container uses.

        Example:
          hoosegow prune --dry-run
        """;

    private static readonly Option<bool> DryRun = new("--dry-run") { Description = "Only print the names." };

    public PruneCommand()
        : base("prune", Help)
    {
        Add(DryRun);
        Add(Flags.Config);
        Add(Flags.Set);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        await using var engine = new EngineTools(Startup.Options(Configure), Terminal.ShowProgress);
        var exitCode = ExitCode.Success;
        foreach (var name in await engine.FindOldImagesAsync().WaitAsync(cancellation))
        {
            try
            {
                if (!parsed.GetValue(DryRun))
                {
                    await engine.RemoveImageAsync(name).WaitAsync(cancellation);
                }

                Console.WriteLine(name);
            }
            catch (RefusalException e)
            {
                Terminal.ShowProgress(e.Message, isNotice: true);
                exitCode = ExitCode.Failure;
            }
        }

        return exitCode;

        void Configure(HoosegowOptions options)
        {
            Flags.Apply(parsed, options);

            // Only the engine's options matter here, but the rules want an image.
            options.Inmate = null;
            options.Image = "none";
            options.Unsandboxed = false;
        }
    }
}
