namespace Hoosegow.Actors.Jobs;

/// <summary>Where a job stands.</summary>
public enum JobStatus
{
    /// <summary>It waits for a place, or for its next attempt.</summary>
    Queued,

    /// <summary>It has a place. After a crash it keeps it, and resumes first.</summary>
    Running,

    /// <summary>It ended as <see cref="CallStatus.Returned"/>.</summary>
    Succeeded,

    /// <summary>It ended in another way, and will not be tried again.</summary>
    Failed,

    /// <summary>It was cancelled.</summary>
    Cancelled,
}

/// <summary>A job, as last stored.</summary>
/// <param name="Id">The <see cref="SandboxCall.Id"/> that it was submitted with.</param>
/// <param name="Method">The method that it calls.</param>
/// <param name="Status">Where it stands.</param>
/// <param name="Attempts">How many attempts have begun.</param>
/// <param name="SubmittedAt">When it was stored.</param>
/// <param name="FinishedAt">When it got its result.</param>
public sealed record JobInfo(
    string Id,
    string Method,
    JobStatus Status,
    int Attempts,
    DateTimeOffset SubmittedAt,
    DateTimeOffset? FinishedAt
)
{
    /// <summary>The result of a finished job. A list leaves it out.</summary>
    public CallResult? Result { get; init; }
}

/// <summary>Jobs in the order of their submission.</summary>
/// <param name="Jobs">This page.</param>
/// <param name="Next">What to pass as <c>after</c> for the next page. Null on the last.</param>
public sealed record JobPage(IReadOnlyList<JobInfo> Jobs, long? Next);

/// <summary>One stored event of a job.</summary>
/// <param name="Offset">1 for the first event, and one more for each that follows.</param>
/// <param name="Attempt">The attempt that it belongs to. 0 if none had begun.</param>
/// <param name="Event">An event of a call, an <see cref="AttemptFailed"/> or an <see cref="OutputTruncated"/>.</param>
public sealed record JobEvent(long Offset, int Attempt, CallEvent Event);

/// <summary>An attempt failed, and another will follow.</summary>
/// <param name="Result">How the attempt ended.</param>
public sealed record AttemptFailed(CallResult Result) : CallEvent(Result.CallId);

/// <summary>The job's output reached <see cref="JobOptions.MaxOutput"/>. The job goes on, and no more of it is stored.</summary>
/// <param name="CallId">The job's id.</param>
public sealed record OutputTruncated(string CallId) : CallEvent(CallId);

/// <summary>The id belongs to a job with a different call.</summary>
public sealed class JobConflictException : Exception
{
    internal JobConflictException(string id)
        : base($"The job '{id}' exists with a different call. Choose another id.") { }
}

/// <summary>The database failed, so nothing was acknowledged. Repeating the request is safe.</summary>
public sealed class JobStoreException : Exception
{
    internal JobStoreException(string message, Exception? inner = null)
        : base(message, inner) { }
}
