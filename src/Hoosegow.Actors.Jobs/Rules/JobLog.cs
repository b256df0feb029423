using System.Collections.Immutable;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Jobs.Rules;

/// <summary>
/// A job's history, with the batch that is not yet stored. It numbers events, and joins and caps output.
/// </summary>
/// <param name="JobId">The id of the job and of its call.</param>
/// <param name="History">Includes the batch.</param>
internal sealed record JobLog(string JobId, JobHistory History)
{
    private const int JoinUpTo = 64 * 1024;
    private const long FullBatchCost = 256 * 1024;

    public bool HasUnstored => !Batch.IsEmpty || Checkpoint is not null;

    public bool IsBatchFull => BatchCost >= FullBatchCost;

    /// <summary>The events that are not yet stored, with the newest on top.</summary>
    private ImmutableStack<JobEvent> Batch { get; init; } = [];

    private long BatchCost { get; init; }

    /// <summary>The latest checkpoint, if it is not yet stored.</summary>
    private PackedValue? Checkpoint { get; init; }

    /// <summary>Takes in what a running call sent.</summary>
    public JobLog Take(CallEvent happened, ByteSize maxOutput) =>
        happened switch
        {
            CallStarted started => BeginAttempt(started.ContainerId),
            Checkpointed saved => this with { Checkpoint = saved.Value },
            OutputEvent or Yielded => TakeOutput(happened, maxOutput),
            _ => Add(happened),
        };

    public JobLog BeginAttempt(string containerId)
    {
        var attempt = History.NextAttempt;
        return Add(new CallStarted(JobId, containerId, attempt), attempt);
    }

    public JobLog Add(CallEvent happened) => Add(happened, History.Attempts);

    /// <summary>
    /// The writes that store the batch. The checkpoint comes second, so that it never skips output that was lost.
    /// </summary>
    public IEnumerable<JobEffect> Writes()
    {
        if (!Batch.IsEmpty)
        {
            yield return new JobEffect.AppendEvents([.. Batch.Reverse()]);
        }

        if (Checkpoint is not null && History.Outcome is null)
        {
            yield return new JobEffect.SaveCheckpoint(History.Attempts, Checkpoint);
        }
    }

    /// <summary>The log as it is once its <see cref="Writes"/> are done.</summary>
    public JobLog AsStored() => new(JobId, History);

    private JobLog TakeOutput(CallEvent output, ByteSize maxOutput)
    {
        if (History.IsTruncated)
        {
            return this;
        }

        if (History.OutputCost + JobHistory.CostOf(output) > maxOutput.Bytes)
        {
            return Add(new OutputTruncated(JobId));
        }

        if (output is OutputEvent piece && PieceToExtendWith(piece) is { } last)
        {
            return Join(last, piece);
        }

        return Add(output);
    }

    /// <summary>The batch's newest event, if it is of the same stream and has room for the piece.</summary>
    private OutputEvent? PieceToExtendWith(OutputEvent piece)
    {
        if (Batch.IsEmpty || Batch.Peek().Event is not OutputEvent last)
        {
            return null;
        }

        var isSameStream = last.GetType() == piece.GetType();
        var hasRoom = last.Data.Length + piece.Data.Length <= JoinUpTo;
        return isSameStream && hasRoom ? last : null;
    }

    private JobLog Join(OutputEvent last, OutputEvent piece)
    {
        byte[] data = [.. last.Data.Span, .. piece.Data.Span];
        var joined = Batch.Peek() with { Event = last with { Data = data } };
        return this with
        {
            History = History with { OutputCost = History.OutputCost + piece.Data.Length },
            Batch = Batch.Pop().Push(joined),
            BatchCost = BatchCost + piece.Data.Length,
        };
    }

    private JobLog Add(CallEvent happened, int attempt)
    {
        var next = new JobEvent(History.LastOffset + 1, attempt, happened);
        return this with
        {
            History = History.After(next),
            Batch = Batch.Push(next),
            BatchCost = BatchCost + JobHistory.CostOf(happened),
        };
    }
}
