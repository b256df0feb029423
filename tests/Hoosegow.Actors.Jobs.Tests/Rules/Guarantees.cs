namespace Hoosegow.Actors.Jobs.Tests.Rules;

/// <summary>What docs/jobs.md promises about a job's store.</summary>
internal static class Guarantees
{
    private const int CostOfAnEvent = 256;

    /// <summary>What holds after every write.</summary>
    public static void Check(ModelStore store, JobOptions options)
    {
        var journal = store.Journal;
        var offsets = journal.Select(stored => (int)stored.Offset);
        Assert.True(offsets.SequenceEqual(Enumerable.Range(1, journal.Count)), "Offsets have no gap or duplicate.");
        Assert.False(journal.SkipLast(1).Any(stored => stored.Event is CallResult), "Nothing follows the result.");
        Assert.True(store.Attempts <= AttemptsIn(store), "The row is written after the journal.");
        CheckAttempts(journal, options);
        CheckCap(journal, options);
        CheckNoStepIsSkipped(journal);
        Assert.True(HasOutputUpTo(store.Checkpoint?.As<int>() ?? 0, journal), "A checkpoint follows its output.");
    }

    public static void CheckFinished(ModelStore store)
    {
        Assert.True(store.IsFinished, "A job finishes once the faults end.");
        var results = store.Journal.Where(stored => stored.Event is CallResult).ToList();
        Assert.True(results.Count == 1, "Exactly one result is stored.");
        Assert.True(store.ResultOffset == results[0].Offset, "The row points at the result.");
        Assert.True(store.Attempts == AttemptsIn(store), "The row counts the journal's attempts.");

        var starts = store.Journal.Count(stored => stored.Event is CallStarted);
        Assert.True(store.Runs <= starts, "Every run is counted.");

        var result = (CallResult)results[0].Event;
        Assert.True(result.MayHaveRun || AttemptsIn(store) == 0, "A job that had an attempt may have run.");
        switch (result.Status)
        {
            case CallStatus.Returned:
                Assert.Equal(JobStatus.Succeeded, store.Status);
                Assert.True(HasOutputUpTo(ModelCall.LastStep, store.Journal), "A job that succeeded has its output.");
                break;
            case CallStatus.Cancelled:
                Assert.Equal(JobStatus.Cancelled, store.Status);
                Assert.True(store.IsCancelRequested, "Only a request cancels a job.");
                break;
            default:
                Assert.Equal(JobStatus.Failed, store.Status);
                break;
        }
    }

    private static int AttemptsIn(ModelStore store) => store.Journal.LastOrDefault()?.Attempt ?? 0;

    private static void CheckAttempts(List<JobEvent> journal, JobOptions options)
    {
        var attempts = 0;
        var isOpen = false;
        var isOwed = false;
        foreach (var stored in journal)
        {
            switch (stored.Event)
            {
                case CallStarted:
                    Assert.False(isOpen, "An attempt ends before the next begins.");
                    attempts += isOwed ? 0 : 1;
                    isOpen = true;
                    break;
                case AttemptFailed failed:
                    Assert.True(isOpen, "Only an attempt that began can fail.");
                    isOwed = failed.IsPlanned;
                    Assert.True(isOwed || DeservesRetry(failed.Result), "Only what the options name is retried.");
                    isOpen = false;
                    break;
                case CallResult result:
                    Assert.False(DeservesRetry(result), "What the options name is retried.");
                    Assert.True(result.Status != CallStatus.Rejected || result.NeverFits, "Load fails no job.");
                    break;
                default:
                    Assert.True(isOpen, "Output belongs to an attempt.");
                    break;
            }

            Assert.True(stored.Attempt == attempts, "Each event carries its attempt.");
        }

        Assert.True(attempts <= options.MaxAttempts, "Attempts are bounded.");

        bool DeservesRetry(CallResult result) =>
            options.RetryOn.Contains(result.Status) && attempts < options.MaxAttempts;
    }

    private static void CheckCap(List<JobEvent> journal, JobOptions options)
    {
        var events = journal.ConvertAll(stored => stored.Event);
        var cost =
            events.OfType<Stdout>().Sum(output => CostOfAnEvent + output.Data.Length)
            + events.OfType<Yielded>().Sum(yielded => CostOfAnEvent + yielded.Values[0].Bytes.Length);
        Assert.True(cost <= options.MaxOutput.Bytes, "Stored output is capped.");

        var afterTruncation = events.SkipWhile(happened => happened is not OutputTruncated).Skip(1);
        Assert.False(
            afterTruncation.Any(happened => happened is Stdout or Yielded or OutputTruncated),
            "Output is truncated once and for all."
        );
    }

    private static void CheckNoStepIsSkipped(List<JobEvent> journal)
    {
        var furthest = 0;
        var run = 0;
        foreach (var attempt in journal.GroupBy(stored => stored.Event is CallStarted ? ++run : run))
        {
            var steps = attempt.Select(stored => stored.Event).OfType<Yielded>().Select(StepOf).ToList();
            var first = steps.FirstOrDefault(1);
            Assert.True(first <= furthest + 1, "A new attempt skips no step.");
            Assert.True(steps.SequenceEqual(Enumerable.Range(first, steps.Count)), "An attempt yields each step once.");

            var written = StdoutOf(attempt);
            var expected = steps.SelectMany(step => Enumerable.Repeat((byte)step, ModelCall.PiecesPerStep));
            Assert.True(written.SequenceEqual(expected.Take(written.Count)), "Joined output keeps every byte.");
            furthest = Math.Max(furthest, steps.LastOrDefault());
        }
    }

    private static bool HasOutputUpTo(int lastStep, List<JobEvent> journal)
    {
        if (journal.Any(stored => stored.Event is OutputTruncated))
        {
            return true;
        }

        var written = StdoutOf(journal);
        return Enumerable.Range(1, lastStep).All(step => written.Count(b => b == step) >= ModelCall.PiecesPerStep);
    }

    private static int StepOf(Yielded yielded) => yielded.GetValue<int>();

    private static List<byte> StdoutOf(IEnumerable<JobEvent> events) =>
        [.. events.Select(stored => stored.Event).OfType<Stdout>().SelectMany(output => output.Data.ToArray())];
}
