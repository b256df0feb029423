using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>
/// Owns one sandbox, and is the parent of its sessions and container actors. It admits calls and gives each a session.
/// Its <see cref="Lender"/> finds them containers, and its <see cref="Stockist"/> sees that there are some. It never
/// sees output. If it fails, its sessions report the failure, its containers remove themselves, and it starts afresh.
/// </summary>
internal sealed class Supervisor : UntypedActor, IWithTimers
{
    private readonly HoosegowOptions _options;
    private readonly IEngine _engine;
    private readonly Telemetry _telemetry;
    private readonly Dictionary<IActorRef, Ticket> _tickets = [];
    private readonly CallQueue _queue;
    private readonly Fairness<Ticket> _fairness;
    private readonly Admission _admission;
    private readonly EngineHealth _health = new();
    private readonly Draining _draining = new();
    private readonly LeaseWatchers _leases = new();
    private readonly AlarmClock _clock;
    private readonly Pool _pool;
    private readonly Berths _berths;
    private readonly Lender _lender;
    private readonly Stockist _stockist;
    private readonly Provisioner _provisioner;
    private Life _life = Life.Open;
    private long _children;

    public Supervisor(HoosegowOptions options, IEngine engine, Telemetry telemetry)
    {
        _options = options;
        _engine = engine;
        _telemetry = telemetry;
        _clock = new AlarmClock(Context.System.Scheduler, Timers);
        _pool = new Pool(StartContainerActor, _leases);
        var lines = new WaitingLines<Ticket>();
        _fairness = new Fairness<Ticket>(lines, options.Tenants, options.Pool.MaxQueuedCalls, _pool.CountPlaces);
        _queue = new CallQueue(lines, _fairness);
        _admission = new Admission(options, _fairness, _pool, _draining);
        _berths = new Berths(options);
        var warmth = new Warmth(options, _berths, _clock);
        _lender = new Lender(options, _queue, _pool, _berths, warmth, _health, _draining, _clock);
        _stockist = new Stockist(options, _queue, _pool, _berths, warmth, _health, _lender, _clock);
        _provisioner = new Provisioner(
            engine,
            telemetry,
            _queue,
            _pool,
            _berths,
            warmth,
            _health,
            _lender,
            _stockist,
            _clock,
            Self
        );
    }

    private enum Life
    {
        Open,
        Draining,
        ClosingEngine,
        Closed,
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void PreStart()
    {
        Timers.StartPeriodicTimer(nameof(Patrol), new Patrol(), IEngine.PatrolInterval);
        Reconcile();
    }

    protected override void OnReceive(object message)
    {
        Handle(message);
        Reconcile();
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case SandboxCall or StreamCall:
                AdmitOrAnswer(message);
                break;
            case ContainerReady ready when _pool.Find(Sender) is { } slot:
                _lender.OnReady(slot, ready);
                break;
            case SessionEnded ended when _tickets.Remove(Sender, out var ticket):
                Context.Unwatch(Sender);
                _lender.OnEnded(ticket, ended);
                break;
            case AcquireAgain when _tickets.TryGetValue(Sender, out var ticket):
                _lender.Replace(ticket);
                break;
            case CancelCall cancel:
                _queue.Cancel(_tickets.Values.Where(each => each.Requester.IsNamedBy(cancel)), new Reason.Cancelled());
                break;
            case RejectIfQueued:
                RejectQueuedCallsOf(Sender);
                break;
            case WatchLease watch:
                _leases.Add(watch.Lease, Sender);
                break;
            case EndLease end:
                _leases.Remove(end.Lease);
                _pool.HeldBy(end.Lease)?.Lose("The lease ended.");
                break;
            case ContainerFailed failed when _pool.Find(Sender) is { } slot:
                _provisioner.OnFailed(slot, failed);
                break;
            case Terminated stopped:
                OnChildStopped(stopped.ActorRef);
                break;
            case Provisioner.IEngineNews news:
                _provisioner.OnNews(news);
                break;
            case Patrol when _life is Life.Open or Life.Draining:
                _provisioner.Patrol();
                break;
            case AlarmClock.Rang:
                _clock.OnRang();
                break;
            case GetStatus:
                Sender.Tell(Status() with { Tenants = _fairness.Status() });
                break;
            case Drain drain:
                BeginDrain(drain);
                break;
            case DrainOver:
                _queue.Cancel(_tickets.Values, new Reason.Unavailable("The sandbox shut down before the call ended."));
                break;
            case EngineClosed:
                _life = Life.Closed;
                break;
            case ContainerReady or ContainerFailed or SessionEnded or AcquireAgain or Patrol:
                // Too late to matter.
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    /// <summary>A call that makes this actor fail has no session yet to answer for it.</summary>
    private void AdmitOrAnswer(object request)
    {
        try
        {
            Admit(Requester.From(request, Sender, _telemetry));
        }
        catch
        {
            var untraced = Requester.From(request, Sender);
            untraced.Fail(new Reason.Unavailable("The supervisor failed while it admitted the call."));
            throw;
        }
    }

    private void Admit(Requester requester)
    {
        var call = requester.Call;
        if (_admission.RefusalOf(call, _clock.Now) is { } refusal)
        {
            requester.Fail(refusal);
            return;
        }

        var limits = CallLimits.For(call, _options.Limits);
        var props = ActorFactory.Props(() => new Session(requester, limits, _options.Engine.Timeout));
        var ticket = new Ticket(StartChild(props, "session"), requester, limits, _berths.For(call, limits));
        _tickets[ticket.Session] = ticket;
        _stockist.OnAdmitted(ticket);
        _lender.Enqueue(ticket, QueueEnd.Back);
    }

    /// <summary>Takes the steps that the last message has made possible.</summary>
    private void Reconcile()
    {
        switch (_life)
        {
            case Life.Open:
                _lender.ExpireQueue();
                _lender.Dispatch();
                _provisioner.Replenish();
                break;
            case Life.Draining when _tickets.Count == 0 && _pool.IsEmpty:
                CloseEngine();
                break;
            case Life.Closed:
                _draining.ReportDone();
                break;
        }

        _telemetry.Observe(Status);
    }

    private IActorRef StartContainerActor(InmateImage image, ContainerSpec spec)
    {
        var timeout = _options.Pool.StartTimeout;
        var props = ActorFactory.Props(() => new ContainerActor(_engine, image, spec, timeout, _telemetry));
        return StartChild(props, "container");
    }

    private IActorRef StartChild(Props props, string kind) =>
        Context.Watch(Context.ActorOf(props, $"{kind}-{++_children}"));

    private void OnChildStopped(IActorRef child)
    {
        if (_tickets.Remove(child, out var ticket))
        {
            ticket.Requester.Fail(new Reason.Unavailable("The call's session could not start."));
            _lender.Withdraw(ticket);
        }
        else if (_pool.Remove(child) is { } slot)
        {
            var fault = slot.State == SlotState.Starting ? ContainerFault.Start : ContainerFault.Spoiled;
            _provisioner.OnFailed(slot, new ContainerFailed("The container's actor failed.", fault));
        }
    }

    private void RejectQueuedCallsOf(IActorRef requester) =>
        _queue.Cancel(
            _queue.Waiting.Where(ticket => ticket.Requester.Target.Equals(requester)),
            new Reason.Rejected("The call was taken out of the queue.")
        );

    private SandboxStatus Status() =>
        new(
            Problem: _draining.HasBegun ? new Reason.ShuttingDown().Text : _provisioner.Problem(),
            Capacity: _options.Pool.MaxConcurrentCalls,
            Running: _pool.Running,
            Queued: _queue.Count,
            Idle: _pool.Count(SlotState.Idle),
            Starting: _pool.Count(SlotState.Starting) + _pool.Count(SlotState.Resetting),
            Removing: _pool.Count(SlotState.Removing)
        );

    private void BeginDrain(Drain drain)
    {
        if (_draining.HasBegun)
        {
            _draining.AddWaiter(Sender);
            return;
        }

        _life = Life.Draining;
        _draining.Begin(Sender, Timers, drain.Within(_options.Pool.DrainTimeout));
        _queue.Cancel(_queue.Waiting, new Reason.ShuttingDown());
        _pool.RetireUnused(new Reason.ShuttingDown().Text);
    }

    private void CloseEngine()
    {
        _life = Life.ClosingEngine;
        _engine.CloseAsync().PipeTo(Self, success: () => new EngineClosed(), failure: _ => new EngineClosed());
    }

    protected override void PreRestart(Exception reason, object message)
    {
        // The engine outlives a restart, so PostStop is not run.
        foreach (var child in Context.GetChildren())
        {
            Context.Unwatch(child);
            Context.Stop(child);
        }

        _leases.TellAll("The sandbox's supervisor failed, and its containers with it.");
        foreach (var waiter in _draining.Waiters)
        {
            Self.Tell(new Drain(), waiter);
        }
    }

    protected override void PostStop()
    {
        _telemetry.StopObserving();
        _ = _engine.CloseAsync();
    }

    private sealed record Patrol : ILocalMessage;

    private sealed record EngineClosed : ILocalMessage;
}
