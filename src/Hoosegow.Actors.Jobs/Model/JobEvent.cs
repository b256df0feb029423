using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Jobs;

/// <summary>One stored event of a job.</summary>
/// <param name="Offset">1 for the first event, and one more for each that follows.</param>
/// <param name="Attempt">The attempt that it belongs to. 0 if none had begun.</param>
/// <param name="Event">A call's event, an <see cref="AttemptFailed"/> or an <see cref="OutputTruncated"/>.</param>
public sealed record JobEvent(long Offset, int Attempt, CallEvent Event) : IPortable;

/// <summary>
/// An attempt failed, and another will follow. If a planned stop of the host cut it short, the next has its number.
/// </summary>
/// <param name="Result">How the attempt ended.</param>
public sealed record AttemptFailed(CallResult Result) : CallEvent(Result.CallId)
{
    /// <summary>A planned stop cut the attempt short, so it does not count.</summary>
    internal bool IsPlanned { get; init; }
}

/// <summary>
/// The job's output reached <see cref="JobOptions.MaxOutput"/>. The job goes on, and no more of it is stored.
/// </summary>
/// <param name="CallId">The job's id.</param>
public sealed record OutputTruncated(string CallId) : CallEvent(CallId);
