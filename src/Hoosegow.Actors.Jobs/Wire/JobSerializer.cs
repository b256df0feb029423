using Akka.Actor;
using Hoosegow.Actors.Messages;
using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Jobs.Wire;

/// <summary>The public requests about jobs, and their answers.</summary>
internal sealed class JobSerializer(ExtendedActorSystem system) : MessageSerializer(system, Kinds)
{
    private static readonly MessageKind[] Kinds =
    [
        MessageKind.Of<SubmitJob, SentRequest>(
            "submit",
            submit => new() { Call = SentCall.From(submit.Call) },
            sent => sent.ToSubmit(),
            shrink: (submit, reason) => new((Call)SentCall.Shrink(submit.Call, reason))
        ),
        MessageKind.Of<GetJob, SentRequest>(
            "get",
            get => new() { Id = get.Id, Tenant = get.Tenant },
            sent => new(sent.Id ?? "") { Tenant = sent.Tenant }
        ),
        MessageKind.Of<CancelJob, SentRequest>(
            "cancel",
            job => new() { Id = job.Id, Tenant = job.Tenant },
            sent => new(sent.Id ?? "") { Tenant = sent.Tenant }
        ),
        MessageKind.Of<WaitForJob, SentRequest>(
            "wait",
            wait => new() { Id = wait.Id, Tenant = wait.Tenant },
            sent => new(sent.Id ?? "") { Tenant = sent.Tenant }
        ),
        MessageKind.Of<WatchJob, SentRequest>(
            "watch",
            watch =>
                new()
                {
                    Id = watch.Id,
                    After = watch.After,
                    Tenant = watch.Tenant,
                },
            sent => new(sent.Id ?? "", sent.After) { Tenant = sent.Tenant }
        ),
        MessageKind.Of<ListJobs, SentRequest>("list", SentRequest.From, sent => sent.ToList()),
        MessageKind.Of<JobInfo, SentJob>("job", SentJob.From, sent => sent.ToJob(), ShrinkResult),
        MessageKind.Of<JobEvent, SentJobEvent>(
            "stored",
            SentJobEvent.From,
            sent => sent.ToJobEvent(),
            shrink: (stored, reason) => stored with { Event = SentJobEvent.Shrink(stored.Event, reason) }
        ),
        MessageKind.Of<CallEvent, SentJobEvent>(
            "event",
            SentJobEvent.From,
            sent => sent.ToEvent(),
            SentJobEvent.Shrink
        ),
        new(
            "page",
            typeof(JobPage),
            Write: page => RecordCodec.Encode(page as SentPage ?? SentPage.From((JobPage)page)),
            Read: bytes => RecordCodec.Decode<SentPage>(bytes).ToPageOrFailure(),
            Shrink: (_, reason) => new SentPage { Failure = reason }
        ),
    ];

    public static SerializerBinding Binding { get; } =
        new(
            "hoosegow-jobs",
            typeof(JobSerializer),
            [
                .. Kinds.Select(kind => kind.Type).Where(type => type != typeof(CallEvent)),
                typeof(AttemptFailed),
                typeof(OutputTruncated),
            ]
        );

    /// <summary>"HGJ1" in ASCII.</summary>
    public override int Identifier => 0x48_47_4A_31;

    private static JobInfo ShrinkResult(JobInfo job, string reason) =>
        job.Result is null ? job : job with { Result = (CallResult)SentEvent.Shrink(job.Result, reason) };
}
