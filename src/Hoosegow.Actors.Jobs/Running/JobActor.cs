using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Rules;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>
/// Stores and sends for one turn of one job, and decides nothing: messages become inputs for <see cref="JobRules"/>,
/// whose effects it carries out as <see cref="JobStep"/> lays down. On any failure it stops, which cancels its call,
/// and the dispatcher wakes it again.
/// </summary>
internal sealed class JobActor : UntypedActor, IWithTimers
{
    /// <summary>How many events the call may send ahead. It bounds the inputs that wait for a write.</summary>
    private const int Window = 64;

    private readonly JobContext _jobs;
    private readonly IActorRef _dispatcher;
    private readonly JobRules _rules;
    private readonly CancellationTokenSource _stopped = new();
    private readonly JobPlace _place;
    private readonly Queue<(JobInput Input, IActorRef Sender)> _inputs = new();
    private readonly Queue<JobEffect> _effects = new();
    private JobState _state = JobState.Initial;

    public JobActor(long number, JobContext jobs, IActorRef dispatcher)
    {
        _jobs = jobs;
        _dispatcher = dispatcher;
        _rules = new JobRules(jobs.Options);
        _place = jobs.Queue.PlaceOf(number, _stopped.Token);
    }

    private enum Progress
    {
        Done,
        Writing,
    }

    // Akka sets it before the actor starts.
    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() =>
        _place.LoadAsync().PipeTo(Self, success: found => new Happened(found), failure: Failed);

    protected override void PostStop() => _stopped.Cancel();

    protected override void OnReceive(object message) => Ready(message);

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
        // Once the turn has ended its call is over, and the fence decides about the writes that are left.
        if (message is PlaceLost && _state is not JobState.Ended)
        {
            Context.Stop(Self);
            return;
        }

        JobInput? input = message switch
        {
            Happened happened => happened.Input,
            CallResult result => new JobInput.CallEnded(result),
            CallEvent other => new JobInput.Heard(other),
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
        switch (effect)
        {
            case JobEffect.AppendEvents append:
                return Await(_place.AppendAsync(append.Events));
            case JobEffect.MarkSent mark:
                return Await(_place.MarkSentAsync(mark.Attempts, mark.After));
            case JobEffect.SaveAttempts save:
                return Await(_place.SaveAttemptsAsync(save.Attempts));
            case JobEffect.SaveCheckpoint save:
                return Await(_place.SaveCheckpointAsync(save.Attempts, save.Checkpoint));
            case JobEffect.Requeue requeue:
                return Await(_place.RequeueAsync(requeue.Attempts, requeue.Backoff));
            case JobEffect.Finish finish:
                return Await(_place.FinishAsync(finish.Attempts, finish.Outcome, finish.ResultOffset));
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
                _dispatcher.Tell(new Wake());
                return Progress.Done;
            case JobEffect.ReportStoreFailure report:
                _jobs.Telemetry.JobStoreFailed(JobContext.Describe(report.Cause));
                return Progress.Done;
            default:
                throw new ArgumentOutOfRangeException(nameof(effect), effect, "Nothing carries out this effect.");
        }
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

    private static Happened Failed(Exception cause) => new(new JobInput.StoreFailed(cause));

    private sealed record Written : ILocalMessage;
}
