namespace Hoosegow.Actors.Interpreter.Running;

/// <summary>Has a lease for a notebook while that is in use, and takes another when it is used again.</summary>
internal sealed class LeaseHolder(WarmLeases leases, TimeSpan idleTimeout)
{
    private readonly Lock _gate = new();
    private State _state = new State.Empty();

    /// <summary>Null once the notebook is closed.</summary>
    public Lease? BeginCell()
    {
        lock (_gate)
        {
            var cell = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            switch (_state)
            {
                case State.Empty:
                    _state = new State.Busy(leases.Take(cell.Task), cell);
                    break;
                case State.Idle idle:
                    idle.Timer.Dispose();
                    _state = new State.Busy(idle.Lease, cell);
                    break;
            }

            return (_state as State.Busy)?.Lease;
        }
    }

    public void EndCell()
    {
        lock (_gate)
        {
            if (_state is State.Busy busy)
            {
                var timer = new Timer(GiveUp);
                _state = new State.Idle(busy.Lease, timer);
                timer.Change(idleTimeout, Timeout.InfiniteTimeSpan);
                busy.Cell.SetResult();
            }
        }
    }

    public ValueTask CloseAsync()
    {
        lock (_gate)
        {
            var last = _state;
            _state = new State.Closed();
            (last as State.Idle)?.Timer.Dispose();
            return (last as State.Held)?.Lease.DisposeAsync() ?? ValueTask.CompletedTask;
        }
    }

    /// <summary>A timer that was made without a state passes itself.</summary>
    private void GiveUp(object? timer)
    {
        lock (_gate)
        {
            if (_state is State.Idle idle && idle.Timer == timer)
            {
                _state = new State.Empty();
                idle.Timer.Dispose();
                _ = idle.Lease.StopAsync();
            }
        }
    }

    private abstract record State
    {
        public sealed record Empty : State;

        public abstract record Held(Lease Lease) : State;

        public sealed record Busy(Lease Lease, TaskCompletionSource Cell) : Held(Lease);

        public sealed record Idle(Lease Lease, Timer Timer) : Held(Lease);

        public sealed record Closed : State;
    }
}
