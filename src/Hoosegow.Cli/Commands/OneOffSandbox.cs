using System.Runtime.CompilerServices;
using Akka.Actor;
using Hoosegow.Actors;
using Hoosegow.Actors.Hosting;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

/// <summary>A silent actor system with one sandbox, for the length of one command.</summary>
internal sealed class OneOffSandbox : IAsyncDisposable
{
    private static readonly TimeSpan CancelInterval = TimeSpan.FromMilliseconds(100);

    private readonly Task<(ActorSystem System, Sandbox Sandbox)> _started;

    /// <summary>Returns at once. The engine is prepared and the actor system created side by side.</summary>
    public OneOffSandbox(Action<HoosegowOptions> configure)
    {
        var options = Startup.Options(configure);
        options.Pool.Warm = 0;
        options.Pool.DrainTimeout = TimeSpan.Zero;

        var engine = Startup.PrepareEarly(options, Terminal.ShowProgress);
        _started = Task.Factory.StartNew(Start, TaskCreationOptions.LongRunning);

        (ActorSystem, Sandbox) Start()
        {
            var system = SilentSystem.Create(progress => Terminal.ShowProgress(progress.Text, progress.IsNotice));
            return (system, Startup.Start(system, Sandbox.DefaultName, options, engine));
        }
    }

    public Sandbox Sandbox => _started.GetAwaiter().GetResult().Sandbox;

    /// <summary>Ctrl-C cancels the call and not the stream, so its output so far and its result still come.</summary>
    public async IAsyncEnumerable<CallEvent> StreamAsync(
        SandboxCall call,
        [EnumeratorCancellation] CancellationToken interrupted
    )
    {
        // Repeated, since the first may get to the supervisor before the call does.
        using var canceller = new Timer(_ => Sandbox.Supervisor.Tell(new CancelCall(call.Id)));
        using var registration = interrupted.Register(() => canceller.Change(TimeSpan.Zero, CancelInterval));
        await foreach (var happened in Sandbox.StreamAsync(call, CancellationToken.None))
        {
            yield return happened;
        }
    }

    public async ValueTask DisposeAsync()
    {
        var (system, sandbox) = await _started;
        await sandbox.StopAsync();
        await system.Terminate();
    }
}
