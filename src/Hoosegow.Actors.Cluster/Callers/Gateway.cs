using Akka.Actor;
using Akka.Cluster;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Cluster.Wire;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Sessions;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>
/// Stands in for a supervisor on a node that makes calls. It gives each call a <see cref="RemoteSession"/>, and queues
/// it until a worker has room. It reads no output. When a worker is lost, the sessions and leases that it had are told.
/// </summary>
internal sealed class Gateway : UntypedActor, IWithTimers
{
    private readonly ClusterSandboxOptions _options;
    private readonly Telemetry _telemetry;
    private readonly WorkerRoster _workers;
    private readonly Scout _scout;
    private readonly CallLedger _calls = new();
    private readonly Fairness<Ticket> _fairness;
    private readonly Draining _draining = new();
    private readonly LeaseWatchers _leases = new();
    private readonly IdleSessions _idle = new(Context, ActorFactory.Props(() => new RemoteSession()));

    public Gateway(string workerName, ClusterSandboxOptions options, TenantOptions tenants, Telemetry telemetry)
    {
        _options = options;
        _telemetry = telemetry;
        _workers = new WorkerRoster(options.Role);
        _fairness = new Fairness<Ticket>(_calls.Queue, tenants, options.MaxQueuedCalls, () =>
            _calls.CountPlaces(_workers.All)
        );
        _scout = new Scout(Context, workerName, _workers, OnWorkerLost);
    }

    // Akka sets it.
    public ITimerScheduler Timers { get; set; } = null!;

    private static TimeSpan Now => Context.System.Scheduler.MonotonicClock;

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void PreStart()
    {
        _scout.Start();
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), Link.PulseInterval);
    }

    protected override void OnReceive(object message)
    {
        if (message is ILinkMessage { Link: not LossNotice.Link } fromWorker)
        {
            _calls.Find(fromWorker.Link)?.Session.Tell(fromWorker);
            return;
        }

        Handle(message);
        PlaceQueuedCalls();
        if (_calls.All.Count == 0)
        {
            _draining.ReportDone();
        }

        _telemetry.Observe(Status);
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case SandboxCall or StreamCall:
                Admit(Requester.From(message, Sender, _telemetry)!);
                break;
            case PlaceAgain again:
                Requeue(Sender, again);
                break;
            case CancelCall cancel:
                Cancel(cancel);
                break;
            case SessionIdle:
                _calls.Remove(Sender);
                _idle.Return(Sender);
                break;
            case SessionSpent:
                _calls.Remove(Sender);
                Context.Unwatch(Sender);
                break;
            case Terminated stopped:
                OnSessionDied(stopped.ActorRef);
                break;
            case Tick:
                _scout.PollAll();
                TickPlacedCalls();
                EndOverdueCalls();
                break;
            case Load load:
                _scout.OnLoad(Sender, load);
                break;
            case ActorIdentity { Subject: { } worker }:
                _scout.OnFound(worker);
                break;
            case ClusterEvent.IClusterDomainEvent change:
                _scout.OnClusterEvent(change);
                break;
            case WatchLease watch:
                _leases.Add(watch.Lease, Sender);
                break;
            case Frame notice:
                PassOn(LossNotice.Read(notice));
                break;
            case EndLease end:
                _leases.Remove(end.Lease);
                _scout.EndLease(end.Lease);
                break;
            case GetStatus:
                Sender.Tell(Status() with { Tenants = _fairness.Status() });
                break;
            case GetWorkers:
                Sender.Tell(_workers.Known.Select(StatusOf).ToArray());
                break;
            case Drain drain:
                _draining.Begin(Sender, Timers, drain.Within(_options.DrainTimeout));
                break;
            case DrainOver:
                End(_calls.All, new Reason.ShuttingDown());
                break;
        }
    }

    private void Admit(Requester requester)
    {
        var leaseHolder = requester.Lease is { } lease ? _workers.HolderOf(lease) : null;
        if (RefusalOf(requester.Call, leaseHolder) is { } refusal)
        {
            requester.Fail(refusal);
            return;
        }

        var ticket = new Ticket(requester, _idle.Take(), Now);
        ticket.Session.Tell(requester);
        _calls.Add(ticket);
        if (leaseHolder is not null)
        {
            Place(ticket, leaseHolder);
        }
    }

    private Reason? RefusalOf(SandboxCall call, WorkerView? leaseHolder)
    {
        if (call.Defect is { } defect)
        {
            return new Reason.NeverFits(defect);
        }

        if (_draining.HasBegun)
        {
            return new Reason.ShuttingDown();
        }

        var claim = ClaimOf(call, leaseHolder);
        var isPlainlyWelcome = call.Tenant is null && _calls.Queue.Count < _options.MaxQueuedCalls;
        return isPlainlyWelcome ? null : _fairness.RefusalOf(call, claim, Placement.FreePlaces(_workers.All), Now);
    }

    private static Claim ClaimOf(SandboxCall call, WorkerView? leaseHolder)
    {
        if (leaseHolder is null || call.Lease is not { } lease)
        {
            return Claim.Place;
        }

        return leaseHolder.TenantOf(lease) == call.Tenant ? Claim.Nothing : Claim.Adoption;
    }

    private void PlaceQueuedCalls()
    {
        while (_fairness.Next() is { } next && Placement.Choose(_workers.All, Now - next.WaitingSince) is { } worker)
        {
            Place(next, worker);
        }
    }

    private void Place(Ticket ticket, WorkerView worker)
    {
        var link = _calls.Place(ticket, worker);
        ticket.Session.Tell(new Placed(worker.Actor, link));
    }

    private void Requeue(IActorRef session, PlaceAgain again)
    {
        if (_calls.Find(session) is not { } ticket)
        {
            return;
        }

        _calls.TakeBack(ticket);
        if (again.HasRun)
        {
            ticket.WaitingSince = Now;
        }
    }

    private void Cancel(CancelCall cancel) =>
        End(_calls.All.Where(ticket => ticket.Requester.IsNamedBy(cancel)), new Reason.Cancelled());

    private void End(IEnumerable<Ticket> tickets, Reason reason)
    {
        foreach (var ticket in tickets.ToList())
        {
            _calls.LeaveQueue(ticket);
            ticket.Session.Tell(new EndCall(reason));
        }
    }

    private void OnSessionDied(IActorRef session)
    {
        // A session that had read its call has answered it, and a requester takes only one result.
        _calls.Find(session)?.Requester.Fail(new ClusterReason.SessionWasDead());
        _calls.Remove(session);
        _idle.Forget(session);
    }

    private void TickPlacedCalls()
    {
        var someWorkerHasRoom = Placement.HasRoom(_workers.All);
        foreach (var (ticket, place) in _calls.Placed())
        {
            ticket.Session.Tell(new Tick());
            if (someWorkerHasRoom && place.Worker.IsOverbooked)
            {
                ticket.Session.Tell(new Recall());
            }
        }
    }

    private void EndOverdueCalls()
    {
        var overdue = _calls.Queue.All.Where(ticket => Now - ticket.WaitingSince >= _options.QueueTimeout);
        var status = _workers.IsOutOfOrder && !_draining.HasBegun ? CallStatus.Unavailable : CallStatus.Rejected;
        var reason = new ClusterReason.NoWorkerInTime(status, _options.QueueTimeout, DescribeProblem());
        End(overdue, reason with { RetryAfter = Fairness<Ticket>.RetryAfter(_options.QueueTimeout) });
    }

    /// <summary>A worker that the lease has left may still have a notice on its way.</summary>
    private void PassOn(LeaseLost notice)
    {
        if (_scout.Find(Sender)?.Leases.Contains(notice.Lease) == true)
        {
            _leases.Tell(notice);
        }
    }

    private void OnWorkerLost(WorkerView worker, Reason reason)
    {
        foreach (var lease in worker.Leases)
        {
            _leases.Tell(new LeaseLost(lease, ContainerId: null, $"The lease's worker {worker.Address} was lost."));
        }

        foreach (var (ticket, place) in _calls.Placed())
        {
            if (place.Worker == worker)
            {
                ticket.Session.Tell(new WorkerLost(place.Link, reason));
            }
        }
    }

    private SandboxStatus Status() =>
        new(
            DescribeProblem(),
            Capacity: _workers.Usable.Sum(worker => worker.Load.Capacity),
            Running: _calls.All.Count - _calls.Queue.Count,
            Queued: _calls.Queue.Count,
            Idle: _workers.Usable.Sum(worker => worker.Load.Idle)
        );

    private string? DescribeProblem() =>
        _draining.HasBegun ? new Reason.ShuttingDown().Text : _workers.DescribeProblem();

    private static WorkerStatus StatusOf(WorkerView worker)
    {
        var load = worker.Load;
        var status = new SandboxStatus(worker.DescribeProblem(), load.Capacity, load.Running, Queued: 0, load.Idle);
        return new WorkerStatus(worker.Address.ToString(), status);
    }

    protected override void PostStop()
    {
        _scout.Stop();
        _leases.TellAll("This node's gateway to the workers stopped.");
        _telemetry.StopObserving();

        // A session that is stopped before it has read its call cannot answer it.
        foreach (var ticket in _calls.All)
        {
            var stopped = ticket.Session.WatchAsync();
            stopped.ContinueWith(_ => ticket.Requester.Fail(new Reason.ShuttingDown()), TaskScheduler.Default);
        }
    }
}
