using System.CommandLine;
using System.Runtime.InteropServices;
using Akka.Actor;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Cli.Mcp;
using Hoosegow.Cli.Output;
using ModelContextProtocol.Server;

namespace Hoosegow.Cli.Commands;

internal sealed class McpCommand : Command
{
    // A person may come back to a conversation after lunch.
    private static readonly TimeSpan IdleTimeout = TimeSpan.FromHours(8);

    public McpCommand()
        : base("mcp")
    {
        Description = Help.Describe(
            "Serves Python and C# notebooks to an editor or an agent, with the Model Context Protocol on stdio.",
            example: "hoosegow mcp --language python --pip pandas --pip matplotlib"
        );
        this.AddFlags(InterpreterFlags.Language, InterpreterFlags.Pip, InterpreterFlags.NuGet);
        this.AddFlags(Flags.Image, Flags.Config, Flags.Timeout, Flags.Memory, Flags.Set);
        SetAction(RunAsync);
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var languages = InterpreterFlags.LanguagesIn(parsed, unlessNamed: Enum.GetValues<CodeLanguage>());
        if (languages.Length > 1 && parsed.GetValue(Flags.Image) is not null)
        {
            throw new UsageException("An image is one language's, so --image needs --language.");
        }

        var builds = new BuildProgress();
        var system = SilentSystem.Create(builds.Note);
        try
        {
            var desks = languages.Select(language => new Desk(Start(system, language, parsed), IdleTimeout)).ToArray();
            await ServeAsync(new CodeTools(desks, builds).ServerOptions(), cancellation);
            return ExitCode.Success;
        }
        finally
        {
            await CoordinatedShutdown.Get(system).Run(CoordinatedShutdown.ClrExitReason.Instance);
        }
    }

    /// <summary>Returns at once. The image is built, and the first notebook started, in the background.</summary>
    private static CodeInterpreter Start(ActorSystem system, CodeLanguage language, ParseResult parsed) =>
        InterpreterFlags.AsUsage(() =>
            CodeInterpreter.Start(system, language, name: Desk.NameOf(language), configure: options =>
            {
                InterpreterFlags.Configure(parsed, language, options);
                options.Sandbox.Pool.Warm = 0;
                options.Sandbox.Pool.DrainTimeout = TimeSpan.Zero;
            })
        );

    /// <summary>Until the client closes stdin or sends a signal. Cells that still run are not waited for.</summary>
    private static async Task ServeAsync(McpServerOptions options, CancellationToken cancellation)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
        {
            signal.Cancel = true;
            ended.Cancel();
        });
        await using var transport = new StdioServerTransport(options);
        await using var server = McpServer.Create(transport, options);
        await Task.WhenAny(server.RunAsync(ended.Token), transport.MessageReader.Completion);
        await ended.CancelAsync();
    }
}
