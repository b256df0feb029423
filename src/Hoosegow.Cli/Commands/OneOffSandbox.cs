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

    private readonly ActorSystem _system;

    public OneOffSandbox(Action<HoosegowOptions> configure)
    {
        var options = Startup.Options(configure);
        options.Pool.Warm = 0;
        options.Pool.DrainTimeout = TimeSpan.Zero;

        _system = SilentSystem.Create(progress => Terminal.ShowProgress(progress.Text, progress.IsNotice));
        Sandbox = Startup.Start(_system, Sandbox.DefaultName, options);
    }

    public Sandbox Sandbox { get; }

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
        await Sandbox.StopAsync();
        await _system.Terminate();
    }
}
