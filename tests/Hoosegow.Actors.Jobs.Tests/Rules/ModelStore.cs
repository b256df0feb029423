using Hoosegow.Actors.Jobs.Model;
using Hoosegow.Actors.Jobs.Rules;

namespace Hoosegow.Actors.Jobs.Tests.Rules;

/// <summary>One job's journal and row, which refuse the writes that the real ones refuse.</summary>
internal sealed class ModelStore
{
    private static readonly Call Submitted = new("count") { Id = "job" };

    public List<JobEvent> Journal { get; } = [];

    public JobStatus Status { get; set; } = JobStatus.Queued;

    public bool IsCancelRequested { get; set; }

    public int Attempts { get; private set; }

    public PackedValue? Checkpoint { get; private set; }

    public long? ResultOffset { get; private set; }

    public bool IsFinished => ResultOffset is not null;

    public JobInput Load()
    {
        if (IsFinished)
        {
            return new JobInput.NotFound();
        }

        var info = new JobInfo(
            Submitted.Id,
            Submitted.Method,
            Status,
            Attempts,
            DateTimeOffset.UnixEpoch,
            FinishedAt: null
        );
        var row = new JobRow(Number: 1, info, IsCancelRequested, ResultOffset);
        return new JobInput.Loaded(new UnfinishedJob(row, Submitted with { Checkpoint = Checkpoint }));
    }

    /// <summary>False if the journal refuses it. A row that refuses a write reports nothing.</summary>
    public bool TryWrite(JobEffect write)
    {
        switch (write)
        {
            case JobEffect.AppendEvents append when append.Events[0].Offset <= Journal.Count:
                return false;
            case JobEffect.AppendEvents append:
                Journal.AddRange(append.Events);
                break;
            case JobEffect.SaveAttempts save when IsOpenTo(save.Attempts):
                Attempts = save.Attempts;
                break;
            case JobEffect.SaveCheckpoint save when IsOpenTo(save.Attempts):
                Attempts = save.Attempts;
                Checkpoint = save.Checkpoint;
                break;
            case JobEffect.Requeue requeue when IsOpenTo(requeue.Attempts):
                Attempts = requeue.Attempts;
                Status = JobStatus.Queued;
                break;
            case JobEffect.Finish finish when !IsFinished:
                Attempts = finish.Attempts;
                Status = finish.Outcome;
                ResultOffset = finish.ResultOffset;
                Checkpoint = null;
                break;
        }

        return true;
    }

    private bool IsOpenTo(int attempts) => !IsFinished && Attempts <= attempts;
}
