using System.CommandLine;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Launch;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

internal sealed class BuildCommand : Command
{
    private static readonly Argument<string> Folder = new("DIR") { Description = Flags.Inmate.Description };

    public BuildCommand()
        : base(
            "build",
            "Builds an inmate's image unless it is up to date, and prints its name.\n\nExample:\n  hoosegow build samples/csharp"
        )
    {
        Add(Folder);
        Add(Flags.Config);
        Add(Flags.Set);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var engine = new DockerEngine(
            CheckedOptions.Create(options =>
            {
                Flags.Apply(parsed, options);
                (options.Inmate, options.Image, options.Unsandboxed) = (parsed.GetRequiredValue(Folder), null, false);

                // No inmate runs here.
                options.Engine.AcceptUnenforcedLimits = true;
            })
        );
        try
        {
            Console.WriteLine((await engine.PrepareAsync(Terminal.ShowProgress).WaitAsync(cancellation)).Name);
            return ExitCode.Success;
        }
        finally
        {
            await engine.CloseAsync();
        }
    }
}
