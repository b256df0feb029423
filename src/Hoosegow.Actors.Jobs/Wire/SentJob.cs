using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Messages;
using Hoosegow.Actors.Records;
using PolyType;

namespace Hoosegow.Actors.Jobs.Wire;

/// <summary>A job as last stored. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record SentJob
{
    public string? Id { get; set; }

    public string? Method { get; set; }

    public string? Status { get; set; }

    public int Attempts { get; set; }

    /// <summary>In Unix milliseconds, as in the store.</summary>
    public long SubmittedAt { get; set; }

    public long? FinishedAt { get; set; }

    public SentEvent? Result { get; set; }

    public string? Tenant { get; set; }

    public static SentJob From(JobInfo job) =>
        new()
        {
            Id = job.Id,
            Method = job.Method,
            Status = Spelling<JobStatus>.Of(job.Status),
            Attempts = job.Attempts,
            SubmittedAt = job.SubmittedAt.ToUnixTimeMilliseconds(),
            FinishedAt = job.FinishedAt?.ToUnixTimeMilliseconds(),
            Result = job.Result is null ? null : SentEvent.From(job.Result),
            Tenant = job.Tenant,
        };

    public static JobStatus StatusOf(string? word) =>
        Spelling<JobStatus>.Parse(word) ?? throw new InvalidDataException("It holds an unknown status.");

    public JobInfo ToJob()
    {
        var submitted = DateTimeOffset.FromUnixTimeMilliseconds(SubmittedAt);
        DateTimeOffset? finished = FinishedAt is { } time ? DateTimeOffset.FromUnixTimeMilliseconds(time) : null;
        return new JobInfo(Id ?? "", Method ?? "", StatusOf(Status), Attempts, submitted, finished)
        {
            Result = Result?.ToEvent() as CallResult,
            Tenant = Tenant,
        };
    }
}
