namespace Hoosegow.Actors.Jobs;

/// <summary>What a job's events so far add up to, and the batch that is not yet stored.</summary>
internal sealed class JobHistory(ByteSize maxOutput)
{
    // About what a row costs in the database besides its payload.
    private const int RowCost = 256;
    private const int JoinUpTo = 64 * 1024;

    private readonly List<(CallEvent Event, int Attempt)> _batch = [];
    private long _outputCost;
    private bool _isTruncated;

    public int Attempts { get; private set; }

    /// <summary>An attempt has begun and no end of it is known.</summary>
    public bool IsAttemptOpen { get; private set; }

    public JobStatus? Outcome { get; private set; }

    public long BatchCost { get; private set; }

    public void Replay(JobEvent stored)
    {
        Attempts = stored.Attempt;
        _outputCost += CostOf(stored.Event);
        Note(stored.Event);
    }

    public void Add(CallEvent happened)
    {
        if (happened is CallStarted started)
        {
            happened = started with { Attempt = ++Attempts };
        }
        else if (
            happened is OutputEvent or Yielded
            && (_isTruncated || _outputCost + CostOf(happened) > maxOutput.Bytes)
        )
        {
            if (!_isTruncated)
            {
                Add(new OutputTruncated(happened.CallId));
            }

            return;
        }
        else if (
            happened is OutputEvent more
            && _batch is [.., (OutputEvent last, _)]
            && last.GetType() == more.GetType()
            && last.Data.Length + more.Data.Length <= JoinUpTo
        )
        {
            _batch.RemoveAt(_batch.Count - 1);
            (_outputCost, BatchCost) = (_outputCost - CostOf(last), BatchCost - CostOf(last));
            happened = last with { Data = (byte[])[.. last.Data.Span, .. more.Data.Span] };
        }

        (_outputCost, BatchCost) = (_outputCost + CostOf(happened), BatchCost + CostOf(happened));
        _batch.Add((happened, Attempts));
        Note(happened);
    }

    public List<byte[]> TakeBatch()
    {
        var entries = _batch.ConvertAll(item => JournalEntry.Write(item.Event, item.Attempt));
        _batch.Clear();
        BatchCost = 0;
        return entries;
    }

    private static long CostOf(CallEvent happened) =>
        happened switch
        {
            OutputEvent output => RowCost + output.Data.Length,
            Yielded yielded => RowCost + yielded.Values.Sum(value => (long)value.Bytes.Length),
            _ => 0,
        };

    private void Note(CallEvent happened)
    {
        _isTruncated |= happened is OutputTruncated;
        IsAttemptOpen = happened is CallStarted || (IsAttemptOpen && happened is not (AttemptFailed or CallResult));
        if (happened is CallResult result)
        {
            Outcome = result.Status switch
            {
                CallStatus.Returned => JobStatus.Succeeded,
                CallStatus.Cancelled => JobStatus.Cancelled,
                _ => JobStatus.Failed,
            };
        }
    }
}
