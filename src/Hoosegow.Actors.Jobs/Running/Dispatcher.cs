using Akka;
using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Storage;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>
/// Gets this host its jobs. It remembers none: each pass renews the host's right to run jobs, fills the free places
/// from the store, and hands the whole list to <see cref="Turns"/>. That is also how a job resumes after a failure.
/// One pass runs at a time, and all the wakes that come during it lead to one more.
/// </summary>
internal sealed class Dispatcher : UntypedActor, IWithTimers
{
    /// <summary>How long a planned stop waits for the engine and the store.</summary>
    public static readonly TimeSpan StepDownTimeout = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);

    /// <summary>
    /// A host that cannot renew stops its jobs a tick before another may take them. It counts ticks and not time, so
    /// that one that was paused asks the store before it gives up.
    /// </summary>
    private static readonly int TicksToLapse = (int)(Ownership.Term / TickInterval) - 1;

    private readonly JobContext _jobs;
    private readonly Membership _membership;
    private readonly StandingLog _log;
    private readonly IActorRef _self;
    private readonly IActorRef _turns;
    private readonly IActorRef _janitor;
    private Task _pass = Task.CompletedTask;
    private long _ticksSinceRenewal;

    public Dispatcher(JobContext jobs)
    {
        _jobs = jobs;
        _membership = Membership.Of(Context.System, jobs.Options.Role);
        _log = new StandingLog(jobs.Telemetry);
        _self = Self;
        _turns = Context.ActorOf(ActorFactory.Props(() => new Turns(jobs, _self)), "turns");
        _janitor = Context.ActorOf(ActorFactory.Props(() => new Janitor(jobs)), "janitor");
    }

    // Akka sets it before the actor starts.
    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        _jobs.Database.Heard += Hear;
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), initialDelay: TimeSpan.Zero, TickInterval);
    }

    protected override void PostStop() => _jobs.Database.Heard -= Hear;

    protected override void OnReceive(object message) => Idle(message);

    private void Idle(object message)
    {
        if (message is Wake)
        {
            BeginPass();
            return;
        }

        InAnyState(message);
    }

    private void Passing(object message)
    {
        switch (message)
        {
            case Wake:
                Become(PassingWithAnotherDue);
                break;
            case Standing standing:
                Act(standing);
                Become(Idle);
                break;
            default:
                InAnyState(message);
                break;
        }
    }

    private void PassingWithAnotherDue(object message)
    {
        if (message is Standing standing)
        {
            Act(standing);
            BeginPass();
            return;
        }

        InAnyState(message);
    }

    private void SteppingDown(object message) { }

    private void InAnyState(object message)
    {
        switch (message)
        {
            case Tick:
                CountTick();
                Self.Tell(new Wake());
                break;
            case Drain drain:
                BeginStepDown(drain);
                break;
        }
    }

    private void Hear(News news)
    {
        if (news == News.OfTheQueue)
        {
            _self.Tell(new Wake(), ActorRefs.NoSender);
        }
    }

    private void CountTick()
    {
        _ticksSinceRenewal++;
        if (_ticksSinceRenewal == TicksToLapse && !_jobs.Database.IsExclusive)
        {
            _turns.Tell(new Assigned([]));
        }
    }

    private void BeginPass()
    {
        _pass = Task.Run(PassAsync).PipeTo(Self, failure: error => new Standing.Unknown(JobContext.Describe(error)));
        Become(Passing);
    }

    private async Task<Standing> PassAsync()
    {
        if (await _membership.ObjectionAsync() is { } objection)
        {
            return new Standing.StandingBy(objection);
        }

        // While no container can start, jobs keep their turn in the store.
        var sandbox = await _jobs.Sandbox.GetStatusAsync();
        var places = sandbox.Problem is null ? sandbox.Capacity : 0;
        var own = await _jobs.Queue.DispatchAsync(_membership.Candidate, places);
        return own is null ? new Standing.StandingBy("another host owns the store") : new Standing.Owner(own);
    }

    private void Act(Standing standing)
    {
        _log.Note(standing);
        switch (standing)
        {
            case Standing.Owner owner:
                _turns.Tell(new Assigned(owner.Jobs));
                TidyOnceATick();
                _ticksSinceRenewal = 0;
                break;
            case Standing.StandingBy:
                _turns.Tell(new Assigned([]));
                break;
        }
    }

    private void TidyOnceATick()
    {
        if (_ticksSinceRenewal > 0)
        {
            _janitor.Tell(new Wake());
        }
    }

    private void BeginStepDown(Drain drain)
    {
        Timers.CancelAll();
        Become(SteppingDown);

        // If it fails, the host's term runs out as after a crash.
        StepDownAsync(drain)
            .WaitAsync(StepDownTimeout)
            .PipeTo(Sender, success: () => Done.Instance, failure: _ => Done.Instance);
    }

    private async Task StepDownAsync(Drain drain)
    {
        await _turns.Ask<Done>(drain, StepDownTimeout);

        // A pass that came later would make this host the owner again.
        await _pass;
        await _jobs.Queue.ResignAsync();
    }

    private sealed record Tick : ILocalMessage;
}
