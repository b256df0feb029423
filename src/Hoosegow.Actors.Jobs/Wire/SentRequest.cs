using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Messages;
using Hoosegow.Actors.Records;
using PolyType;

namespace Hoosegow.Actors.Jobs.Wire;

/// <summary>Any request, with the keys that it needs. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record SentRequest
{
    public string? Id { get; set; }

    public SentCall? Call { get; set; }

    public string? Status { get; set; }

    public long After { get; set; }

    public int Limit { get; set; }

    public string? Tenant { get; set; }

    public bool AcrossTenants { get; set; }

    public static SentRequest From(ListJobs list) =>
        new()
        {
            Status = list.Status is { } status ? Spelling<JobStatus>.Of(status) : null,
            After = list.After,
            Limit = list.Limit,
            Tenant = list.Tenant,
            AcrossTenants = list.AcrossTenants,
        };

    public ListJobs ToList() =>
        new(Status is null ? null : SentJob.StatusOf(Status), After, Limit)
        {
            Tenant = Tenant,
            AcrossTenants = AcrossTenants,
        };

    public SubmitJob ToSubmit() => new(Call?.ToCall() as Call ?? throw new InvalidDataException("It holds no call."));
}
