using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Model;
using static Hoosegow.Actors.Jobs.Rules.JobEffect;
using static Hoosegow.Actors.Jobs.Rules.JobInput;

namespace Hoosegow.Actors.Jobs.Rules;

/// <summary>
/// Every decision about one job, as a pure function: a state and an input go in, a state and effects come out.
/// A failure needs no repair. The turn just ends, and the next one starts from what is stored, as after a crash.
/// </summary>
internal sealed class JobRules(JobOptions options)
{
    private const string CancelledMessage = "The job was cancelled.";
    private const string PlannedStopMessage = "The job's host stopped as planned. This uses up no attempt.";
    private const string UnknownContainer = "";

    // More would change nothing, because the longest back-off is reached before.
    private const int MaxDoublings = 60;

    private static readonly SetTimer BatchTimer = new(new BatchDue(), TimeSpan.FromMilliseconds(100));

    public JobStep Next(JobState state, JobInput input) =>
        (state, input) switch
        {
            (_, StoreFailed failed) => JobStep.End(new ReportStoreFailure(failed.Cause)),
            (_, SandboxStopped) => JobStep.End(),
            (JobState.Loading, _) => WhileLoading(input),
            (JobState.Running running, _) => WhileRunning(running, input),
            (JobState.Stopping stopping, _) => WhileStopping(stopping, input),
            _ => JobStep.End(),
        };

    // A request to cancel is not lost here: it is in the row, and the dispatcher repeats it until the job ends.
    private JobStep WhileLoading(JobInput input) =>
        input switch
        {
            Loaded loaded => Resume(loaded.Job, loaded.History),
            NotFound or HostStopping => JobStep.End(),
            _ => JobStep.To(JobState.Initial),
        };

    private JobStep WhileRunning(JobState.Running state, JobInput input) =>
        input switch
        {
            Heard heard => HearWhileRunning(state, heard.Event),
            BatchDue => new JobStep(state with { Log = state.Log.AsStored() }, [.. state.Log.Writes()]),
            CancelRequested => Stop(state.Log, StopReason.Cancelled),
            HostStopping => Stop(state.Log, StopReason.HostStopping),
            IdleSince idle when idle.EventsHeard == state.EventsHeard => Stop(state.Log, StopReason.Idle),
            CallEnded ended => Conclude(state.Log, ended.Result),
            _ => JobStep.To(state),
        };

    private JobStep WhileStopping(JobState.Stopping state, JobInput input) =>
        input switch
        {
            Heard heard => HearWhileStopping(state, heard.Event),
            BatchDue => new JobStep(state with { Log = state.Log.AsStored() }, [.. state.Log.Writes()]),
            CancelRequested when state.Reason != StopReason.Cancelled => Stop(state.Log, StopReason.Cancelled),
            CallEnded ended when state.Reason == StopReason.HostStopping => HandOver(state.Log, ended.Result),
            CallEnded ended => Conclude(state.Log, Explain(ended.Result, state.Reason)),
            _ => JobStep.To(state),
        };

    /// <summary>Decides what a woken job does, from what is stored.</summary>
    private JobStep Resume(UnfinishedJob job, JobHistory history)
    {
        var hasPlace = job.Row.Info.Status == JobStatus.Running;
        if (!hasPlace && !job.Row.IsCancelRequested)
        {
            return JobStep.End();
        }

        var log = Settle(new JobLog(job.Call.Id, history), job);
        if (log.History.Outcome is { } outcome)
        {
            return FinishJob(log, outcome);
        }

        return StartCall(log, job.Call);
    }

    /// <summary>
    /// Adds what happened while the job had no actor: a request to cancel, or the loss of an attempt.
    /// </summary>
    private JobLog Settle(JobLog log, UnfinishedJob job)
    {
        if (log.History.Outcome is not null)
        {
            // The last turn stored the result, and did not get to the row.
            return log;
        }

        if (job.SentAfter == log.History.LastOffset)
        {
            // The last turn sent the call, and stored nothing of it.
            log = log.BeginAttempt(UnknownContainer);
        }

        if (job.Row.IsCancelRequested)
        {
            return EndJob(log, new CallResult(log.JobId, CallStatus.Cancelled) { Message = CancelledMessage });
        }

        if (log.History.IsAttemptOpen)
        {
            var lost = new CallResult(log.JobId, CallStatus.Unavailable)
            {
                Message = "The job's host or its store failed during the attempt.",
                MayHaveRun = true,
            };
            return EndAttempt(log, lost);
        }

        return log;
    }

    private static JobStep StartCall(JobLog log, Call call)
    {
        var mark = new MarkSent(log.History.Attempts, After: log.History.LastOffset);
        var running = new JobState.Running(log.AsStored(), EventsHeard: 0);
        return new JobStep(running, [.. log.Writes(), mark, new SendCall(call)]);
    }

    private JobStep HearWhileRunning(JobState.Running state, CallEvent happened)
    {
        var (log, effects) = Record(state.Log, happened);
        var next = new JobState.Running(log, state.EventsHeard + 1);
        if (options.IdleTimeout is not { } idleLimit)
        {
            return new JobStep(next, effects);
        }

        return new JobStep(next, [new SetTimer(new IdleSince(next.EventsHeard), idleLimit), .. effects]);
    }

    private JobStep HearWhileStopping(JobState.Stopping state, CallEvent happened)
    {
        var (log, effects) = Record(state.Log, happened);
        return new JobStep(state with { Log = log }, effects);
    }

    /// <summary>The start of an attempt is stored at once, and anything else when its batch is full or due.</summary>
    private (JobLog Log, IReadOnlyList<JobEffect> Effects) Record(JobLog before, CallEvent happened)
    {
        var log = before.Take(happened, options.MaxOutput);
        if (happened is CallStarted)
        {
            return (log.AsStored(), [.. log.Writes(), new SaveAttempts(log.History.Attempts)]);
        }

        if (log.IsBatchFull)
        {
            return (log.AsStored(), [.. log.Writes()]);
        }

        var beginsBatch = log.HasUnstored && !before.HasUnstored;
        return beginsBatch ? (log, [BatchTimer]) : (log, []);
    }

    private static JobStep Stop(JobLog log, StopReason reason) =>
        new(new JobState.Stopping(log, reason), [new StopCall(log.JobId)]);

    /// <summary>
    /// Gives a stopped call's result the reason why it was stopped, unless the method got to its end.
    /// </summary>
    private CallResult Explain(CallResult result, StopReason reason)
    {
        if (result.Status is CallStatus.Returned or CallStatus.Raised)
        {
            return result;
        }

        if (reason == StopReason.Idle && options.IdleTimeout is { } limit)
        {
            var message = $"The job was stopped at the idle limit: it sent nothing for {Durations.Format(limit)}.";
            return result with { Status = CallStatus.TimedOut, Message = message };
        }

        return result with
        {
            Status = CallStatus.Cancelled,
            Message = CancelledMessage,
        };
    }

    /// <summary>Puts the job back for the next host at no cost, unless its call ended for its own reason.</summary>
    private JobStep HandOver(JobLog log, CallResult result)
    {
        if (result.Status is not (CallStatus.Cancelled or CallStatus.Unavailable))
        {
            return Conclude(log, result);
        }

        log = WithAttemptOf(result, log);
        if (log.History.IsAttemptOpen)
        {
            var interrupted = result with { Status = CallStatus.Unavailable, Message = PlannedStopMessage };
            log = log.Add(new AttemptFailed(interrupted) { IsPlanned = true });
        }

        return RequeueJob(log, backoff: TimeSpan.Zero);
    }

    private JobStep Conclude(JobLog log, CallResult result)
    {
        if (WasTurnedAway(result))
        {
            return RequeueJob(log, options.MinBackoff);
        }

        log = EndAttempt(WithAttemptOf(result, log), result);
        if (log.History.Outcome is { } outcome)
        {
            return FinishJob(log, outcome);
        }

        return RequeueJob(log, BackoffAfter(log.History.Attempts));
    }

    /// <summary>A call that failed before it could report its start is an attempt all the same.</summary>
    private static JobLog WithAttemptOf(CallResult result, JobLog log) =>
        result.MayHaveRun && !log.History.IsAttemptOpen ? log.BeginAttempt(UnknownContainer) : log;

    /// <summary>No inmate saw the call and a later one may, so it was no attempt.</summary>
    private static bool WasTurnedAway(CallResult result) =>
        result is { MayHaveRun: false, NeverFits: false, Status: CallStatus.Rejected or CallStatus.Unavailable };

    private JobLog EndAttempt(JobLog log, CallResult result)
    {
        var hasAttemptsLeft = log.History.Attempts < options.MaxAttempts;
        if (hasAttemptsLeft && options.RetryOn.Contains(result.Status))
        {
            return log.Add(new AttemptFailed(result));
        }

        return EndJob(log, result);
    }

    /// <summary>
    /// The result speaks for the whole job, so an earlier attempt counts even if the last call never ran.
    /// </summary>
    private static JobLog EndJob(JobLog log, CallResult result) =>
        log.Add(result with { MayHaveRun = log.History.Attempts > 0 });

    private TimeSpan BackoffAfter(int attempts)
    {
        var doublings = Math.Min(attempts - 1, MaxDoublings);
        var seconds = options.MinBackoff.TotalSeconds * Math.Pow(2, doublings);
        return TimeSpan.FromSeconds(Math.Min(seconds, options.MaxBackoff.TotalSeconds));
    }

    private static JobStep RequeueJob(JobLog log, TimeSpan backoff)
    {
        var attempts = log.History.Attempts;
        return JobStep.End([
            .. log.Writes(),
            new Requeue(attempts, backoff),
            new FreePlace(log.JobId, JobStatus.Queued, attempts),
        ]);
    }

    private static JobStep FinishJob(JobLog log, JobStatus outcome)
    {
        var attempts = log.History.Attempts;
        return JobStep.End([
            .. log.Writes(),
            new Finish(attempts, outcome, ResultOffset: log.History.LastOffset),
            new FreePlace(log.JobId, outcome, attempts),
        ]);
    }
}
