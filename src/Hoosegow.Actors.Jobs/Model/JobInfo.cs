using Hoosegow.Actors.Basics;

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
) : IPortable
{
    /// <summary>The result of a finished job. A list leaves it out.</summary>
    public CallResult? Result { get; init; }

    /// <summary>Whose it is. Null if it has no tenant.</summary>
    public string? Tenant { get; init; }
}

/// <summary>Jobs in the order of their submission.</summary>
/// <param name="Jobs">This page.</param>
/// <param name="Next">What to pass as <c>after</c> for the next page. Null on the last.</param>
public sealed record JobPage(IReadOnlyList<JobInfo> Jobs, long? Next);
