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

    public long? SentAfter { get; private set; }

    /// <summary>The one actor whose host the row names.</summary>
    public ModelActor? Holder { get; set; }

    /// <summary>How many calls reached an inmate, whatever was stored of them.</summary>
    public int Runs { get; set; }

    public bool IsFinished => ResultOffset is not null;

    public JobInput Load(ModelActor reader)
    {
        if (reader != Holder)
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
        var job = new UnfinishedJob(row, Submitted with { Checkpoint = Checkpoint }, SentAfter);
        return new JobInput.Loaded(job, Journal.Aggregate(new JobHistory(), (before, next) => before.After(next)));
    }

    /// <summary>False if the fence refuses it.</summary>
    public bool TryWrite(JobEffect write, ModelActor writer)
    {
        if (writer != Holder)
        {
            return false;
        }

        switch (write)
        {
            case JobEffect.AppendEvents append:
                Journal.AddRange(append.Events);
                break;
            case JobEffect.MarkSent mark:
                Attempts = mark.Attempts;
                SentAfter = mark.After;
                break;
            case JobEffect.SaveAttempts save:
                Attempts = save.Attempts;
                SentAfter = null;
                break;
            case JobEffect.SaveCheckpoint save:
                Attempts = save.Attempts;
                Checkpoint = save.Checkpoint;
                break;
            case JobEffect.Requeue requeue:
                Attempts = requeue.Attempts;
                Status = JobStatus.Queued;
                SentAfter = null;
                Holder = null;
                break;
            case JobEffect.Finish finish:
                Attempts = finish.Attempts;
                Status = finish.Outcome;
                ResultOffset = finish.ResultOffset;
                Checkpoint = null;
                Holder = null;
                break;
        }

        return true;
    }
}
