using Hoosegow.Actors.Jobs.Rules;

namespace Hoosegow.Actors.Jobs.Tests.Rules;

/// <summary>Plays a scenario against the rules, and then lets the job finish in peace.</summary>
internal sealed class Simulation(JobOptions options, NextStep rules)
{
    private const int RoundsToFinish = 500;

    private readonly ModelStore _store = new();

    /// <summary>Every actor that lives, on either side of a partition.</summary>
    private readonly List<ModelActor> _actors = [];

    /// <summary>The one that the dispatcher reaches.</summary>
    private ModelActor? _reachable;

    public void Run(IEnumerable<Move> moves)
    {
        foreach (var move in moves)
        {
            Play(move);
        }

        _actors.RemoveAll(actor => actor != _reachable);
        for (var round = 0; round < RoundsToFinish && !_store.IsFinished; round++)
        {
            PlayPeacefulRound();
        }

        Guarantees.CheckFinished(_store);
    }

    private void PlayPeacefulRound()
    {
        if (_reachable is null || _store.IsCancelRequested)
        {
            Play(new Move(Act.Dispatch));
        }

        _reachable?.LetCallStop();

        // The inmate of a cancelled job hangs, so the job ends only if the rules stop it.
        if (!_store.IsCancelRequested)
        {
            Play(new Move(Act.InmateSends));
        }

        Play(new Move(Act.Work));
        Play(new Move(Act.Work));
    }

    private void Play(Move move)
    {
        if (move.Act == Act.Dispatch)
        {
            Dispatch();
        }
        else if (move.Act == Act.UserCancels)
        {
            _store.IsCancelRequested = true;
        }
        else if (_actors.Count > 0)
        {
            var before = (_store.Journal.Count, _store.Checkpoint, _store.Attempts);
            PlayOn(_actors[move.Choice % _actors.Count], move);
            if (before != (_store.Journal.Count, _store.Checkpoint, _store.Attempts))
            {
                Guarantees.Check(_store, options);
            }
        }
    }

    private void Dispatch()
    {
        // A job that is finished has no turn, and one whose actor is still ending its last gets the next later.
        if (_store.IsFinished || (_reachable is not null && _reachable != _store.Holder))
        {
            return;
        }

        if (_store is { Status: JobStatus.Queued, IsCancelRequested: false })
        {
            _store.Status = JobStatus.Running;
        }

        if (_reachable is null)
        {
            _reachable = new ModelActor(rules, options, _store);
            _actors.Add(_reachable);
            _store.Holder = _reachable;
        }

        if (_store.IsCancelRequested)
        {
            _reachable.Tell(new JobInput.CancelRequested());
        }
    }

    private void PlayOn(ModelActor actor, Move move)
    {
        switch (move.Act)
        {
            case Act.Work:
                actor.Work();
                break;
            case Act.InmateSends:
                actor.LetInmateSend();
                break;
            case Act.BatchTimerFires:
                actor.FireTimer<JobInput.BatchDue>();
                break;
            case Act.IdleTimerFires:
                actor.FireTimer<JobInput.IdleSince>();
                break;
            case Act.CallFails:
                actor.FailCall(move.Choice);
                break;
            case Act.SandboxStops:
                actor.Tell(new JobInput.SandboxStopped());
                break;
            case Act.HostStopsAsPlanned:
                actor.Tell(new JobInput.HostStopping());
                break;
            case Act.WriteFails:
                actor.FailStore(isStoredAnyway: false);
                break;
            case Act.WriteLosesItsAnswer:
                actor.FailStore(isStoredAnyway: true);
                break;
            case Act.HostIsCutOff:
                _reachable = null;
                break;
        }

        if (actor.HasStopped || move.Act == Act.HostCrashes)
        {
            Remove(actor);
        }
    }

    private void Remove(ModelActor actor)
    {
        _actors.Remove(actor);
        if (actor == _reachable)
        {
            _reachable = null;
        }
    }
}
