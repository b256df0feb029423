namespace Hoosegow.Actors.Jobs.Rules;

/// <summary>What a job's events so far add up to.</summary>
internal readonly record struct JobHistory
{
    // About what a row costs in the database besides its payload.
    private const int RowCost = 256;

    public long LastOffset { get; private init; }

    public int Attempts { get; private init; }

    /// <summary>An attempt has begun and no end of it is known.</summary>
    public bool IsAttemptOpen { get; private init; }

    /// <summary>A planned stop ended the last attempt, so the next takes its number.</summary>
    public bool IsAttemptOwed { get; private init; }

    public int NextAttempt => IsAttemptOwed ? Attempts : Attempts + 1;

    /// <summary>What counts against <see cref="JobOptions.MaxOutput"/>.</summary>
    public long OutputCost { get; init; }

    public bool IsTruncated { get; private init; }

    /// <summary>Null until the job has its result.</summary>
    public JobStatus? Outcome { get; private init; }

    public static long CostOf(CallEvent happened) =>
        happened switch
        {
            OutputEvent output => RowCost + output.Data.Length,
            Yielded yielded => RowCost + yielded.Values.Sum(value => (long)value.Bytes.Length),
            _ => 0,
        };

    public JobHistory After(JobEvent next)
    {
        var counted = this with
        {
            LastOffset = next.Offset,
            Attempts = next.Attempt,
            OutputCost = OutputCost + CostOf(next.Event),
        };
        return next.Event switch
        {
            CallStarted => counted with { IsAttemptOpen = true, IsAttemptOwed = false },
            OutputTruncated => counted with { IsTruncated = true },
            AttemptFailed failed => counted with { IsAttemptOpen = false, IsAttemptOwed = failed.IsPlanned },
            CallResult result => counted with { IsAttemptOpen = false, Outcome = OutcomeOf(result) },
            _ => counted,
        };
    }

    private static JobStatus OutcomeOf(CallResult result) =>
        result.Status switch
        {
            CallStatus.Returned => JobStatus.Succeeded,
            CallStatus.Cancelled => JobStatus.Cancelled,
            _ => JobStatus.Failed,
        };
}
