using Hoosegow.Actors.Records;
using PolyType;

namespace Hoosegow.Actors.Jobs.Wire;

/// <summary>A page of jobs. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record SentPage
{
    public SentJob[]? Jobs { get; set; }

    public long? Next { get; set; }

    /// <summary>Why the page itself could not be sent.</summary>
    public string? Failure { get; set; }

    public static SentPage From(JobPage page) => new() { Jobs = [.. page.Jobs.Select(SentJob.From)], Next = page.Next };

    public object ToPageOrFailure() =>
        Failure is null
            ? new JobPage([.. (Jobs ?? []).Select(job => job.ToJob())], Next)
            : new Akka.Actor.Status.Failure(new ArgumentException($"{Failure} Or ask for a lower limit."));
}
