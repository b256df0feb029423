namespace Hoosegow.Actors.Jobs.Rules;

/// <summary>Where a job is in one turn, which lasts from being woken until it gives up its place.</summary>
internal abstract record JobState
{
    private JobState() { }

    public static JobState Initial { get; } = new Loading();

    /// <summary>The row and the journal are being read.</summary>
    public sealed record Loading : JobState;

    /// <summary>The call is with the sandbox.</summary>
    /// <param name="Log">What has happened so far.</param>
    /// <param name="EventsHeard">Tells the latest idle timer from one that an event has overtaken.</param>
    public sealed record Running(JobLog Log, long EventsHeard) : JobState;

    /// <summary>The call has been told to stop, and its result is still to come.</summary>
    public sealed record Stopping(JobLog Log, StopReason Reason) : JobState;

    /// <summary>The turn is over. If the job is unfinished, the dispatcher gives it another.</summary>
    public sealed record Ended : JobState;
}

internal enum StopReason
{
    Cancelled,
    Idle,
    HostStopping,
}
