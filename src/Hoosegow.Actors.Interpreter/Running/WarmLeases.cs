using Akka.Actor;
using Hoosegow.Actors.Interpreter.Configuration;

namespace Hoosegow.Actors.Interpreter.Running;

/// <summary>
/// Leases that have run one empty cell, and no other code. A sandbox's own pool does not serve leases. One
/// that fails to start is as good as a cold one: its first cell starts a container, or says why it cannot.
/// </summary>
internal sealed class WarmLeases
{
    // A notebook keeps its own time, since it outlives its leases. This is the longest that a lease allows.
    public static readonly TimeSpan LongestIdle = TimeSpan.FromDays(24);

    private readonly Sandbox _sandbox;
    private readonly InterpreterSettings _settings;
    private readonly Queue<(Lease Lease, Task Ended)> _waiting = [];

    public WarmLeases(Sandbox sandbox, InterpreterSettings settings)
    {
        _sandbox = sandbox;
        _settings = settings with { Timeout = null };
        for (var i = 0; i < settings.WarmNotebooks; i++)
        {
            Replenish();
        }
    }

    /// <summary>The oldest, or a cold one if none is left.</summary>
    /// <param name="firstCell">
    /// A start takes every core that it can get, so the replacement waits a moment for this to end.
    /// </param>
    public Lease Take(Task firstCell)
    {
        lock (_waiting)
        {
            while (_waiting.TryDequeue(out var warm))
            {
                _ = ReplenishAfterAsync(firstCell);
                if (!warm.Ended.IsCompleted)
                {
                    return warm.Lease;
                }
            }
        }

        return _sandbox.Lease(LongestIdle);
    }

    private async Task ReplenishAfterAsync(Task firstCell)
    {
        await Task.WhenAny(firstCell, Task.Delay(TimeSpan.FromMilliseconds(100))).ConfigureAwait(false);
        Replenish();
    }

    private void Replenish()
    {
        try
        {
            var lease = _sandbox.Lease(LongestIdle);
            _ = lease.CallAsync(CellCall.InNotebook(new Cell(""), _settings, number: 0).Call);
            lock (_waiting)
            {
                _waiting.Enqueue((lease, lease.Supervisor.WatchAsync()));
            }
        }
        catch (InvalidOperationException)
        {
            // The actor system is ending, and starts no more actors.
        }
    }
}
