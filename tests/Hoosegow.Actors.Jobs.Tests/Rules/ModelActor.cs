using Hoosegow.Actors.Jobs.Rules;

namespace Hoosegow.Actors.Jobs.Tests.Rules;

internal delegate JobStep NextStep(JobState state, JobInput input);

/// <summary>One turn of a job, driven as <see cref="JobStep"/> lays down, one small piece of work at a time.</summary>
internal sealed class ModelActor(NextStep rules, JobOptions options, ModelStore store)
{
    private readonly Queue<JobInput> _inputs = new();
    private readonly Queue<JobEffect> _effects = new();
    private readonly Dictionary<Type, JobInput> _timers = [];
    private JobState _state = JobState.Initial;
    private ModelCall? _call;
    private long _offsetsKnown;
    private JobInput? _latestIdleTimer;
    private bool _hasReasonToStop;
    private bool _mustNotRun;
    private bool _isHostStopping;
    private bool _isHandingOver;
    private bool _hasRun;
    private int _untracedCalls;
    private int _startsWritten;

    public bool HasStopped => _state is JobState.Ended && _effects.Count == 0;

    public void Tell(JobInput input) => _inputs.Enqueue(input);

    public void Work()
    {
        if (_effects.TryDequeue(out var effect))
        {
            CarryOut(effect);
        }
        else if (_inputs.TryDequeue(out var input))
        {
            Decide(input);
        }
        else if (_state is JobState.Loading)
        {
            Load();
        }
    }

    public void LetInmateSend()
    {
        if (_call is { HasEnded: false })
        {
            var happened = _call.SendNext();
            CountRun();
            Tell(happened is CallResult result ? new JobInput.CallEnded(result) : new JobInput.Heard(happened));
        }
    }

    /// <summary>Ends the call if it was told to stop.</summary>
    public void LetCallStop()
    {
        if (_call is { HasEnded: false, IsToldToStop: true })
        {
            Tell(new JobInput.CallEnded(_call.Stop()));
        }
    }

    public void FailCall(int choice)
    {
        LetCallStop();
        if (_call is { HasEnded: false })
        {
            Tell(new JobInput.CallEnded(_call.Fail(choice)));
            CountRun();
        }
    }

    public void FireTimer<TInput>()
    {
        if (_timers.Remove(typeof(TInput), out var input))
        {
            Tell(input);
        }
    }

    /// <summary>Fails the read or write that is next, if one is.</summary>
    public void FailStore(bool isStoredAnyway)
    {
        if (_effects.TryPeek(out var effect) && IsWrite(effect))
        {
            if (isStoredAnyway)
            {
                store.TryWrite(effect, this);
            }

            ReportFailure();
        }
        else if (_state is JobState.Loading)
        {
            ReportFailure();
        }
    }

    private static bool IsWrite(JobEffect effect) =>
        effect
            is JobEffect.AppendEvents
                or JobEffect.MarkSent
                or JobEffect.SaveAttempts
                or JobEffect.SaveCheckpoint
                or JobEffect.Requeue
                or JobEffect.Finish;

    private void Load()
    {
        var hasResult = store.Journal.Any(stored => stored.Event is CallResult);
        _mustNotRun = hasResult || store.IsCancelRequested || store.Status != JobStatus.Running;
        _offsetsKnown = store.Journal.Count;
        _untracedCalls = store.SentAfter == _offsetsKnown ? 1 : 0;
        Decide(store.Load(this));
    }

    private void CountRun()
    {
        if (_call is { MayHaveRun: true } && !_hasRun)
        {
            _hasRun = true;
            store.Runs++;
        }
    }

    /// <summary>A hand-over is the end of a call that was stopped for the host's sake and for no other reason.</summary>
    private void NoteWhyItStops(JobInput input)
    {
        switch (input)
        {
            case JobInput.HostStopping when _state is JobState.Running:
                _isHostStopping = true;
                break;
            case JobInput.CancelRequested:
                _isHostStopping = false;
                break;
            case JobInput.CallEnded ended:
                _isHandingOver =
                    _isHostStopping && ended.Result.Status is CallStatus.Cancelled or CallStatus.Unavailable;
                break;
        }
    }

    private void Decide(JobInput input)
    {
        NoteWhyItStops(input);
        _hasReasonToStop = input is JobInput.CancelRequested or JobInput.HostStopping || input == _latestIdleTimer;
        var step = rules(_state, input);
        _state = step.State;
        foreach (var effect in step.Effects)
        {
            _effects.Enqueue(effect);
        }
    }

    private void CarryOut(JobEffect effect)
    {
        Check(effect);
        switch (effect)
        {
            case JobEffect.SendCall send:
                _call = new ModelCall(send.Call);
                break;
            case JobEffect.StopCall when _call is not null:
                _call.IsToldToStop = true;
                break;
            case JobEffect.SetTimer { Input: JobInput.IdleSince } timer:
                _latestIdleTimer = timer.Input;
                _timers[timer.Input.GetType()] = timer.Input;
                break;
            case JobEffect.SetTimer timer:
                _timers[timer.Input.GetType()] = timer.Input;
                break;
            case JobEffect.AppendEvents append:
                _offsetsKnown += append.Events.Count;
                _startsWritten += append.Events.Count(stored => stored.Event is CallStarted);
                break;
        }

        if (IsWrite(effect) && !store.TryWrite(effect, this))
        {
            ReportFailure();
        }
    }

    /// <summary>The guarantees that leave no trace in the store.</summary>
    private void Check(JobEffect effect)
    {
        var attemptsNow = _call is { MayHaveRun: true } ? 1 : 0;
        switch (effect)
        {
            case JobEffect.AppendEvents append:
                Assert.True(append.Events[0].Offset == _offsetsKnown + 1, "An actor writes at its next offset.");
                var isPlanned = append.Events[^1].Event is AttemptFailed { IsPlanned: true };
                Assert.True(isPlanned == _isHandingOver, "Just a planned stop is free.");
                break;
            case JobEffect.SendCall:
                Assert.False(_mustNotRun, "A job that is finished, cancelled or without a place does not run.");
                Assert.True(_call is null, "A turn sends one call.");
                break;
            case JobEffect.StopCall:
                Assert.True(_hasReasonToStop, "Only a request, a planned stop or real silence stops a call.");
                break;
            case JobEffect.Requeue requeue when _isHandingOver:
                Assert.True(requeue.Backoff == TimeSpan.Zero, "The next host goes on at once.");
                break;
            case JobEffect.Requeue requeue:
                var seconds = attemptsNow == 0 ? 1 : 1 << (requeue.Attempts - 1);
                var backoff = Math.Min(seconds * options.MinBackoff.Ticks, options.MaxBackoff.Ticks);
                Assert.True(requeue.Backoff.Ticks == backoff, "The pause doubles up to the longest.");
                break;
            case JobEffect.FreePlace:
                Assert.True(_startsWritten == _untracedCalls + attemptsNow, "A call counts just if it may have run.");
                break;
        }
    }

    private void ReportFailure()
    {
        _effects.Clear();
        Decide(new JobInput.StoreFailed(new JobStoreException("The write failed.")));
    }
}
