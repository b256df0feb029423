using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Supervision;

internal abstract record EngineState
{
    public sealed record Down : EngineState;

    public sealed record Preparing : EngineState;

    public sealed record Up(InmateImage Image) : EngineState;
}

/// <summary>
/// What a supervisor knows of its engine: its state and its failures in a row, and from those when to try again and
/// what to tell callers. It does no I/O, and is told the time.
/// </summary>
internal sealed class EngineHealth
{
    // One failed start can be bad luck. After two, waiting callers are told why.
    private const int FailuresBeforeRefusing = 2;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestPauseWithCalls = TimeSpan.FromSeconds(1);

    // Without warm containers nothing tries a start until a call comes, so an old failure must not keep calls away.
    private static readonly TimeSpan FailedStartIsNewsFor = 2 * LongestPause;

    private Failure? _lastFailure;

    private enum Cause
    {
        Engine,
        Start,
        ImageRemoved,
    }

    public EngineState State { get; private set; } = new EngineState.Down();

    /// <summary>How many there were in a row.</summary>
    public int Failures { get; private set; }

    /// <summary>When the image was last found or built, or the warden's layer on top of it.</summary>
    public TimeSpan BuiltAt { get; private set; }

    /// <summary>Whether the next bare warden to start may have to build its layer first.</summary>
    public bool MayLackWardenLayer { get; private set; }

    public TimeSpan FailedAt => _lastFailure?.At ?? TimeSpan.Zero;

    public void OnPreparing() => State = new EngineState.Preparing();

    public void OnPrepared(InmateImage image, TimeSpan now)
    {
        State = new EngineState.Up(image);
        BuiltAt = now;
        MayLackWardenLayer = true;

        // An image that keeps vanishing is prepared with success each time, and must still back off.
        if (_lastFailure is not { Cause: Cause.ImageRemoved })
        {
            Failures = 0;
        }
    }

    /// <summary>A bare warden has started, or has shown that the image can have none.</summary>
    public void OnWardenLayerSettled(TimeSpan now)
    {
        if (MayLackWardenLayer)
        {
            MayLackWardenLayer = false;
            BuiltAt = now;
        }
    }

    /// <summary>A pooled container has served a call, or has stayed alive for a while.</summary>
    public void OnProofOfWork() => Failures = 0;

    public void OnStartFailed(string problem, TimeSpan now) => Count(new Failure(Cause.Start, problem, now));

    public void OnEngineFailed(string problem, TimeSpan now)
    {
        State = new EngineState.Down();
        Count(new Failure(Cause.Engine, problem, now));
    }

    /// <summary>Every start under way reports this, and only the first counts.</summary>
    public void OnImageRemoved(TimeSpan now)
    {
        if (State is EngineState.Up)
        {
            State = new EngineState.Down();
            Count(new Failure(Cause.ImageRemoved, "The image was removed from the engine.", now));
        }
    }

    /// <summary>Whether the log has this very line already.</summary>
    public bool HasJustSeen(string problem) => Failures > 0 && problem == _lastFailure?.Problem;

    public bool CannotStart(bool hasWorkingContainer) => Failures >= FailuresBeforeRefusing && !hasWorkingContainer;

    /// <summary>The failure that callers should hear of, if there is one.</summary>
    public string? Problem(TimeSpan now, bool hasWorkingContainer)
    {
        var stillHolds =
            State is EngineState.Up
                ? CannotStart(hasWorkingContainer) && now - FailedAt < FailedStartIsNewsFor
                : Failures > 0;
        return stillHolds ? _lastFailure?.Problem : null;
    }

    public TimeSpan NextTry(bool callsAreWaiting) => FailedAt + Backoff(Failures, callsAreWaiting);

    /// <summary>The pause after failures in a row. A waiting caller shortens it, so as to get an answer soon.</summary>
    public static TimeSpan Backoff(int failures, bool callsAreWaiting)
    {
        if (failures == 0)
        {
            return TimeSpan.Zero;
        }

        var longest = callsAreWaiting ? LongestPauseWithCalls : LongestPause;
        var doubled = FirstPause.TotalSeconds * Math.Pow(2, failures - 1);
        return TimeSpan.FromSeconds(Math.Min(doubled, longest.TotalSeconds));
    }

    private void Count(Failure failure)
    {
        Failures++;
        _lastFailure = failure;
    }

    private sealed record Failure(Cause Cause, string Problem, TimeSpan At);
}
