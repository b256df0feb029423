using Akka.Actor;
using Akka.Event;
using Akka.Persistence;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Model;
using Hoosegow.Actors.Jobs.Rules;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>
/// Stores and sends for one turn of one job, and decides nothing: messages become inputs for <see cref="JobRules"/>,
/// whose effects it carries out as <see cref="JobStep"/> lays down. On any failure it stops, which cancels its call,
/// and the dispatcher wakes it again. The journal takes each sequence number once, so of two copies on the two sides
/// of a partition, only one can go on writing.
/// </summary>
internal sealed class JobActor : UntypedPersistentActor, IWithTimers
{
    /// <summary>How many events the call may send ahead. It bounds the inputs that wait for a write.</summary>
    private const int Window = 64;

    private readonly long _number;
    private readonly JobContext _jobs;
    private readonly JobRules _rules;
    private readonly Queue<(JobInput Input, IActorRef Sender)> _inputs = new();
    private readonly Queue<JobEffect> _effects = new();
    private JobState _state = JobState.Initial;

    public JobActor(long number, JobContext jobs)
    {
        _number = number;
        _jobs = jobs;
        _rules = new JobRules(jobs.Options);
        JournalPluginId = Database.JournalPlugin;
        SnapshotPluginId = "akka.persistence.no-snapshot-store";
    }

    private enum Progress
    {
        Done,
        Writing,
    }

    public override string PersistenceId => JobStore.PersistenceId(_number);

    // Akka sets it before the actor starts.
    public ITimerScheduler Timers { get; set; } = null!;

    protected override void OnRecover(object message)
    {
        switch (message)
        {
            case byte[] entry:
                // The id is in the row, which is read next. The rules do not need it for a replay.
                Decide(new JobInput.Replayed(JournalEntry.Read(LastSequenceNr, entry, id: "")));
                break;
            case RecoveryCompleted:
                _jobs.Store.LoadAsync(_number).PipeTo(Self, success: Found, failure: Failed);
                break;
        }
    }

    protected override void OnCommand(object message) => Ready(message);

    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr) => Fail(cause);

    private void Ready(object message)
    {
        Accept(message);
        Proceed();
    }

    /// <summary>Inputs wait, unacknowledged, which keeps the writes in order and holds the inmate back.</summary>
    private void Writing(object message)
    {
        switch (message)
        {
            case Written:
                EndWrite();
                break;
            case Happened { Input: JobInput.StoreFailed failed }:
                Fail(failed.Cause);
                break;
            default:
                Accept(message);
                break;
        }
    }

    private void Accept(object message)
    {
        JobInput? input = message switch
        {
            Happened happened => happened.Input,
            CallResult result => new JobInput.CallEnded(result),
            CallEvent other => new JobInput.Heard(other),
            JobRegion.CancelWord => new JobInput.CancelRequested(),
            Terminated => new JobInput.SandboxStopped(),
            _ => null,
        };
        if (input is not null)
        {
            _inputs.Enqueue((input, Sender));
        }
    }

    /// <summary>Goes on until it has to wait for a write or for a message, or the turn is over.</summary>
    private void Proceed()
    {
        do
        {
            while (_effects.TryDequeue(out var effect))
            {
                if (CarryOut(effect) == Progress.Writing)
                {
                    Become(Writing);
                    return;
                }
            }

            if (_state is JobState.Ended)
            {
                Context.Stop(Self);
                return;
            }
        } while (TakeInput());
    }

    private bool TakeInput()
    {
        if (!_inputs.TryDequeue(out var next))
        {
            return false;
        }

        if (next.Input is JobInput.Heard)
        {
            next.Sender.Tell(Acknowledge.Instance);
        }

        Decide(next.Input);
        return true;
    }

    private void Decide(JobInput input)
    {
        var step = _rules.Next(_state, input);
        _state = step.State;
        foreach (var effect in step.Effects)
        {
            _effects.Enqueue(effect);
        }
    }

    private Progress CarryOut(JobEffect effect)
    {
        var store = _jobs.Store;
        switch (effect)
        {
            case JobEffect.AppendEvents append:
                return Append(append.Events);
            case JobEffect.SaveAttempts save:
                return Await(store.SaveAttemptsAsync(_number, save.Attempts));
            case JobEffect.SaveCheckpoint save:
                return Await(store.SaveCheckpointAsync(_number, save.Attempts, save.Checkpoint));
            case JobEffect.Requeue requeue:
                return Await(store.RequeueAsync(_number, requeue.Attempts, requeue.Backoff));
            case JobEffect.Finish finish:
                return Await(store.FinishAsync(_number, finish.Attempts, finish.Outcome, finish.ResultOffset));
            case JobEffect.SendCall send:
                Context.Watch(_jobs.Sandbox.Supervisor);
                _jobs.Sandbox.Supervisor.Tell(new StreamCall(send.Call) { Window = Window });
                return Progress.Done;
            case JobEffect.StopCall stop:
                _jobs.Sandbox.Supervisor.Tell(new CancelCall(stop.CallId) { Only = Self });
                return Progress.Done;
            case JobEffect.SetTimer timer:
                Timers.StartSingleTimer(key: timer.Input.GetType(), new Happened(timer.Input), timer.Delay);
                return Progress.Done;
            case JobEffect.FreePlace moved:
                _jobs.Telemetry.JobMoved(moved.JobId, Spelling<JobStatus>.Of(moved.Status), moved.Attempts);
                _jobs.Region.WakeDispatcher();
                return Progress.Done;
            case JobEffect.ReportStoreFailure report:
                _jobs.Telemetry.JobStoreFailed(JobContext.Describe(report.Cause));
                return Progress.Done;
            default:
                throw new ArgumentOutOfRangeException(nameof(effect), effect, "Nothing carries out this effect.");
        }
    }

    /// <summary>
    /// Akka numbers the entries as the rules did. If the journal fails, Akka logs it and stops this actor.
    /// </summary>
    private Progress Append(IReadOnlyList<JobEvent> events)
    {
        PersistAll(events.Select(JournalEntry.Write).ToList(), _ => { });
        DeferAsync(new Written(), Self.Tell);
        return Progress.Writing;
    }

    private Progress Await(Task write)
    {
        write.PipeTo(Self, success: () => new Written(), failure: Failed);
        return Progress.Writing;
    }

    private void EndWrite()
    {
        Become(Ready);
        Proceed();
    }

    private void Fail(Exception cause)
    {
        _effects.Clear();
        Decide(new JobInput.StoreFailed(cause));
        EndWrite();
    }

    private static Happened Found(UnfinishedJob? job) =>
        new(job is null ? new JobInput.NotFound() : new JobInput.Loaded(job));

    private static Happened Failed(Exception cause) => new(new JobInput.StoreFailed(cause));

    /// <summary>An input from the actor's own timers and queries.</summary>
    private sealed record Happened(JobInput Input) : IDeadLetterSuppression;

    private sealed record Written : IDeadLetterSuppression;
}
