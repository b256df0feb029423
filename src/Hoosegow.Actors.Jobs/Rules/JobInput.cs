using Hoosegow.Actors.Jobs.Model;

namespace Hoosegow.Actors.Jobs.Rules;

/// <summary>Something that happened to a job, for its rules to answer.</summary>
internal abstract record JobInput
{
    private JobInput() { }

    public sealed record Loaded(UnfinishedJob Job, JobHistory History) : JobInput;

    /// <summary>The job has finished, is another host's, or has been removed.</summary>
    public sealed record NotFound : JobInput;

    /// <summary>The call sent an event other than its result.</summary>
    public sealed record Heard(CallEvent Event) : JobInput;

    public sealed record CallEnded(CallResult Result) : JobInput;

    public sealed record CancelRequested : JobInput;

    public sealed record BatchDue : JobInput;

    /// <summary>The idle limit has passed since the call sent its event of this number.</summary>
    public sealed record IdleSince(long EventsHeard) : JobInput;

    /// <summary>The host has begun a planned stop.</summary>
    public sealed record HostStopping : JobInput;

    public sealed record SandboxStopped : JobInput;

    /// <summary>A read or a write failed. The write may have been stored all the same.</summary>
    public sealed record StoreFailed(Exception Cause) : JobInput;
}
