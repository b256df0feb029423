using Akka.Actor;
using Akka.Event;
using Akka.Persistence;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Jobs;

/// <summary>
/// Runs one attempt of one job and stores its events in batches, then stops. It exists only while the job has a place.
/// On any failure it just stops, which cancels its call, and the dispatcher wakes it again. The journal takes each
/// sequence number once, so of two copies on the two sides of a partition, only one can go on writing.
/// </summary>
internal sealed class JobActor : UntypedPersistentActor, IWithTimers
{
    private const string Cancelled = "The job was cancelled.";
    private const int Window = 64;
    private const long FullBatch = 256 * 1024;
    private static readonly TimeSpan BatchInterval = TimeSpan.FromMilliseconds(100);

    private readonly long _number;
    private readonly JobContext _jobs;
    private readonly JobHistory _history;
    private PackedValue? _unsavedCheckpoint;
    private int _savedAttempts;
    private string _id = "";

    public JobActor(long number, JobContext jobs)
    {
        (_number, _jobs, _history) = (number, jobs, new JobHistory(jobs.Options.MaxOutput));
        (JournalPluginId, SnapshotPluginId) = (Database.JournalPlugin, "akka.persistence.no-snapshot-store");
    }

    public override string PersistenceId => JobStore.PersistenceId(_number);

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void OnRecover(object message)
    {
        if (message is byte[] entry)
        {
            _history.Replay(JournalEntry.Read(LastSequenceNr, entry, ""));
        }
        else if (message is RecoveryCompleted)
        {
            _jobs
                .Store.LoadAsync(_number)
                .PipeTo(Self, success: job => new Loaded(job?.Row, job?.Call), failure: Failed);
        }
    }

    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr) => Give(cause);

    protected override void OnCommand(object message)
    {
        switch (message)
        {
            case Loaded { Row: { } row, Call: { } call }:
                Begin(row, call);
                break;
            case Loaded:
                Context.Stop(Self);
                break;
            default:
                Always(message);
                break;
        }
    }

    private void Begin(JobRow row, Call call)
    {
        _id = call.Id;
        if (row is { IsCancelRequested: false, Info.Status: not JobStatus.Running })
        {
            Context.Stop(Self);
            return;
        }

        if (row.IsCancelRequested && _history.Outcome is null)
        {
            _history.Add(
                CallResult.Failed(call, CallStatus.Cancelled, Cancelled) with
                {
                    MayHaveRun = _history.Attempts > 0,
                }
            );
        }
        else if (_history.IsAttemptOpen)
        {
            // Storing this takes the next sequence number, which shuts out the attempt's own writer if it still lives.
            Judge(
                CallResult.Failed(
                    call,
                    CallStatus.Unavailable,
                    "The job's host or its store failed during the attempt."
                ) with
                {
                    MayHaveRun = true,
                }
            );
        }

        if (_history.Outcome is not null)
        {
            End(TimeSpan.Zero);
            return;
        }

        Become(Always);
        Store(then: () =>
        {
            Context.Watch(_jobs.Sandbox.Supervisor).Tell(new StreamCall(call) { Window = Window });
            Become(message => Running(call, null, message));
        });
    }

    private void Running(Call call, CallResult? verdict, object message)
    {
        switch (message)
        {
            case CallResult result:
                Conclude(
                    verdict is null || result.Status is CallStatus.Returned or CallStatus.Raised
                        ? result
                        : result with
                        {
                            Status = verdict.Status,
                            Message = verdict.Message,
                        }
                );
                break;
            case CallEvent happened:
                Sender.Tell(Acknowledge.Instance);
                Take(happened);
                break;
            case BatchDue:
                Store();
                break;
            case JobContext.Cancel when verdict?.Status != CallStatus.Cancelled:
                Stop(CallStatus.Cancelled, Cancelled);
                break;
            case IdleTooLong when verdict is null:
                Stop(
                    CallStatus.TimedOut,
                    $"The job was stopped at the idle limit: it sent nothing for {Durations.Format(_jobs.Options.IdleTimeout!.Value)}."
                );
                break;
            case Terminated:
                Context.Stop(Self);
                break;
            default:
                Always(message);
                break;
        }

        void Stop(CallStatus status, string reason)
        {
            _jobs.Sandbox.Supervisor.Tell(new CancelCall(call.Id) { Only = Self });
            Become(next => Running(call, CallResult.Failed(call, status, reason), next));
        }
    }

    private void Take(CallEvent happened)
    {
        if (happened is Checkpointed saved)
        {
            _unsavedCheckpoint = saved.Value;
        }
        else
        {
            _history.Add(happened);
        }

        if (_jobs.Options.IdleTimeout is { } idle)
        {
            Timers.StartSingleTimer(nameof(IdleTooLong), new IdleTooLong(), idle);
        }

        if (happened is CallStarted || _history.BatchCost >= FullBatch)
        {
            Store();
        }
        else if (!Timers.IsTimerActive(nameof(BatchDue)))
        {
            Timers.StartSingleTimer(nameof(BatchDue), new BatchDue(), BatchInterval);
        }
    }

    private void Conclude(CallResult result)
    {
        var options = _jobs.Options;
        if (result is { MayHaveRun: false, NeverFits: false, Status: CallStatus.Rejected or CallStatus.Unavailable })
        {
            // No inmate saw it, so it was no attempt.
            End(options.MinBackoff);
            return;
        }

        if (result.MayHaveRun && !_history.IsAttemptOpen)
        {
            _history.Add(new CallStarted(result.CallId, "", 0));
        }

        Judge(result);
        End(
            TimeSpan.FromSeconds(
                Math.Min(
                    options.MinBackoff.TotalSeconds * Math.Pow(2, Math.Min(_history.Attempts - 1, 60)),
                    options.MaxBackoff.TotalSeconds
                )
            )
        );
    }

    private void Judge(CallResult result) =>
        _history.Add(
            _jobs.Options.RetryOn.Contains(result.Status) && _history.Attempts < _jobs.Options.MaxAttempts
                ? new AttemptFailed(result)
                : result
        );

    private void End(TimeSpan backoff)
    {
        Timers.CancelAll();
        Become(Always);
        Store(then: () =>
            Write(async () =>
            {
                await (
                    _history.Outcome is { } outcome
                        ? _jobs.Store.FinishAsync(_number, _history.Attempts, outcome, LastSequenceNr)
                        : _jobs.Store.RequeueAsync(_number, _history.Attempts, backoff)
                );
                _jobs.Telemetry.JobMoved(
                    _id,
                    Spelling<JobStatus>.Of(_history.Outcome ?? JobStatus.Queued),
                    _history.Attempts
                );
                _jobs.Dispatch();
                Context.Stop(Self);
            })
        );
    }

    /// <summary>Stores the batch, and after it the checkpoint, so that a checkpoint never skips output that was lost.</summary>
    private void Store(Action? then = null)
    {
        var stored = new Stored(_history.Attempts, _unsavedCheckpoint, then);
        _unsavedCheckpoint = null;
        if (_history.TakeBatch() is { Count: > 0 } entries)
        {
            PersistAll(entries, _ => { });
        }

        DeferAsync(stored, Self.Tell);
    }

    private void Always(object message)
    {
        switch (message)
        {
            case Stored stored
                when _history.Outcome is null && (stored.Checkpoint is not null || stored.Attempts > _savedAttempts):
                _savedAttempts = stored.Attempts;
                Write(async () =>
                {
                    await _jobs.Store.SaveAsync(_number, stored.Attempts, stored.Checkpoint);
                    Self.Tell(stored with { Checkpoint = null });
                });
                break;
            case Stored stored:
                stored.Then?.Invoke();
                break;
            case StoreFailed failed:
                Give(failed.Cause);
                break;
        }
    }

    /// <summary>Other messages wait meanwhile, which keeps the writes in order and holds the inmate back.</summary>
    private void Write(Func<Task> write) =>
        RunTask(async () =>
        {
            try
            {
                await write();
            }
            catch (JobStoreException e)
            {
                Give(e);
            }
        });

    private void Give(Exception cause)
    {
        _jobs.Telemetry.JobStoreFailed(EngineException.Describe(cause));
        Context.Stop(Self);
    }

    private static StoreFailed Failed(Exception cause) => new(cause);

    private sealed record Loaded(JobRow? Row, Call? Call) : IDeadLetterSuppression;

    private sealed record Stored(int Attempts, PackedValue? Checkpoint, Action? Then) : IDeadLetterSuppression;

    private sealed record StoreFailed(Exception Cause) : IDeadLetterSuppression;

    private sealed record BatchDue : IDeadLetterSuppression;

    private sealed record IdleTooLong : IDeadLetterSuppression;
}
