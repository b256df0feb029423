using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Rules;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>Keeps an actor for each job that is assigned to this host, and for no other.</summary>
internal sealed class Turns(JobContext jobs, IActorRef dispatcher) : UntypedActor
{
    private readonly Dictionary<long, IActorRef> _actors = [];
    private readonly Dictionary<IActorRef, long> _numbers = [];
    private readonly Draining _draining = new();

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Assigned assigned:
                Follow(assigned);
                break;
            case Drain:
                InterruptAll();
                break;
            case Terminated stopped:
                Forget(stopped.ActorRef);
                break;
        }
    }

    private void Follow(Assigned assigned)
    {
        var numbers = assigned.Jobs.Select(job => job.Number);
        foreach (var lost in _actors.Keys.Except(numbers))
        {
            _actors[lost].Tell(new PlaceLost());
        }

        foreach (var job in assigned.Jobs)
        {
            var actor = _actors.GetValueOrDefault(job.Number) ?? Begin(job.Number);
            if (job.IsCancelRequested)
            {
                actor.Tell(new Happened(new JobInput.CancelRequested()));
            }
        }
    }

    private IActorRef Begin(long number)
    {
        var actor = Context.ActorOf(ActorFactory.Props(() => new JobActor(number, jobs, dispatcher)));
        Context.Watch(actor);
        _actors.Add(number, actor);
        _numbers.Add(actor, number);
        return actor;
    }

    private void InterruptAll()
    {
        _draining.AddWaiter(Sender);
        foreach (var actor in _actors.Values)
        {
            actor.Tell(new Happened(new JobInput.HostStopping()));
        }

        ReportIfEmpty();
    }

    private void Forget(IActorRef actor)
    {
        if (_numbers.Remove(actor, out var number))
        {
            _actors.Remove(number);
        }

        ReportIfEmpty();
    }

    private void ReportIfEmpty()
    {
        if (_actors.Count == 0)
        {
            _draining.ReportDone();
        }
    }
}
