using Akka.Actor;

namespace Hoosegow.Actors.Sessions;

/// <summary>What a session remembers from one container to the next: its times, its rounds and its attempts.</summary>
internal sealed class CallHistory(ITimeProvider time)
{
    // Each move follows a dead container. More than this means that the inmate cannot stay alive.
    private const int MaxMoves = 8;

    private readonly TimeSpan _admittedAt = time.HighResMonotonicClock;
    private TimeSpan? _firstSentAt;
    private int _attempts;

    /// <summary>See <see cref="AcquireAgain"/>.</summary>
    public int Round { get; private set; }

    public bool MayHaveRun => _firstSentAt is not null;

    /// <summary>Whether an inmate has taken the call.</summary>
    public bool WasServed => _attempts > 0;

    public TimeSpan RunTime => _firstSentAt is { } start ? Now - start : TimeSpan.Zero;

    private TimeSpan Now => time.HighResMonotonicClock;

    public void OnSent() => _firstSentAt ??= Now;

    /// <summary>An inmate has taken the call. Returns the attempt's number, from 1.</summary>
    public int CountAttempt() => ++_attempts;

    /// <summary>
    /// The container died before its inmate had the call. Unless an earlier one had it, it never ran.
    /// </summary>
    public void OnNeverArrived()
    {
        if (!WasServed)
        {
            _firstSentAt = null;
        }
    }

    /// <summary>The warden took the command and could not start it. Unless an earlier one did, it never ran.</summary>
    public void OnNeverStarted()
    {
        _attempts--;
        OnNeverArrived();
    }

    public bool MayRepeat(SandboxCall call) => call.CanRepeat && _attempts < Requester.MaxAttempts;

    /// <summary>False if the call has moved too often.</summary>
    public bool TryNextRound() => ++Round <= MaxMoves;

    /// <summary>Adds the times, and whether the call may have run.</summary>
    public CallResult Complete(CallResult result)
    {
        // "Rejected" promises that the call never ran.
        var breaksPromise = result.Status == CallStatus.Rejected && MayHaveRun;
        return result with
        {
            Status = breaksPromise ? CallStatus.Unavailable : result.Status,
            MayHaveRun = MayHaveRun,
            QueueTime = (_firstSentAt ?? Now) - _admittedAt,
            RunTime = result.RunTime > TimeSpan.Zero ? result.RunTime : RunTime,
        };
    }
}
