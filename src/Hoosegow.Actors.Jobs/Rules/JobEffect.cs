namespace Hoosegow.Actors.Jobs.Rules;

/// <summary>Something that a job's rules want done. <see cref="JobStep"/> says in what order.</summary>
internal abstract record JobEffect
{
    private JobEffect() { }

    /// <summary>Adds all of these to the journal, or none. It fails if the first offset is taken.</summary>
    public sealed record AppendEvents(IReadOnlyList<JobEvent> Events) : JobEffect;

    /// <summary>
    /// Notes in the row that the call is about to be sent, while the journal ends at this offset. If the journal still
    /// ends there at the next turn, the call may have run without a trace, and is counted.
    /// </summary>
    public sealed record MarkSent(int Attempts, long After) : JobEffect;

    /// <summary>Repeats the journal's count of attempts in the row, which then refuses earlier attempts.</summary>
    public sealed record SaveAttempts(int Attempts) : JobEffect;

    public sealed record SaveCheckpoint(int Attempts, PackedValue Checkpoint) : JobEffect;

    public sealed record Requeue(int Attempts, TimeSpan Backoff) : JobEffect;

    public sealed record Finish(int Attempts, JobStatus Outcome, long ResultOffset) : JobEffect;

    public sealed record SendCall(Call Call) : JobEffect;

    public sealed record StopCall(string CallId) : JobEffect;

    /// <summary>Gives the rules this input after the delay. It replaces a timer for the same kind of input.</summary>
    public sealed record SetTimer(JobInput Input, TimeSpan Delay) : JobEffect;

    /// <summary>Logs the job's new status, and lets the dispatcher know that its place is free.</summary>
    public sealed record FreePlace(string JobId, JobStatus Status, int Attempts) : JobEffect;

    public sealed record ReportStoreFailure(Exception Cause) : JobEffect;
}
