using Akka;
using Akka.Actor;
using Akka.Cluster;
using Akka.Event;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Sessions;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>
/// Stands in for a supervisor on a node that makes calls. It polls the workers for room, queues calls until one has
/// some, and gives each a <see cref="RemoteSession"/>. It reads no output. When the cluster reports a worker
/// unreachable, the sessions that it had are told.
/// </summary>
internal sealed class Gateway(string workerName, ClusterSandboxOptions options, Telemetry telemetry)
    : UntypedActor,
        IWithTimers
{
    private static readonly TimeSpan Starving = TimeSpan.FromSeconds(1);

    private readonly Akka.Cluster.Cluster _cluster = Akka.Cluster.Cluster.Get(Context.System);
    private readonly Dictionary<Address, WorkerView> _workers = [];
    private readonly Dictionary<IActorRef, Ticket> _tickets = [];
    private readonly Dictionary<long, IActorRef> _links = [];
    private readonly LinkedList<Ticket> _queue = [];
    private readonly List<IActorRef> _awaitingDrain = [];
    private readonly IdleSessions _idle = new(Context, ActorFactory.Props(() => new RemoteSession()));
    private bool _isDraining;

    // Also numbers the links. It starts anywhere, so that a restarted gateway does not reuse a number that a worker still has.
    private long _turn = Random.Shared.NextInt64(1L << 62);

    public ITimerScheduler Timers { get; set; } = null!;

    private static TimeSpan Now => Context.System.Scheduler.MonotonicClock;

    private IEnumerable<WorkerView> Known => _workers.Values.Where(worker => worker.Load is not null);

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void PreStart()
    {
        _cluster.Subscribe(
            Self,
            ClusterEvent.InitialStateAsEvents,
            typeof(ClusterEvent.IMemberEvent),
            typeof(ClusterEvent.IReachabilityEvent)
        );
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), Link.PulseInterval);
    }

    protected override void PostStop()
    {
        _cluster.Unsubscribe(Self);
        telemetry.StopObserving();

        // A session that is stopped before it has read its call cannot answer it.
        foreach (var (session, ticket) in _tickets)
        {
            session
                .WatchAsync()
                .ContinueWith(
                    _ => ticket.Requester.Fail(CallStatus.Rejected, new Reason.ShuttingDown().Text),
                    TaskScheduler.Default
                );
        }
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case ILinkMessage about:
                _links.GetValueOrDefault(about.Link)?.Tell(about);
                return;
            case SandboxCall or StreamCall:
                Admit(Requester.From(message, Sender, telemetry)!);
                break;
            case CancelCall cancel:
                Cancel(
                    _tickets.Values.Where(ticket => ticket.Requester.IsNamedBy(cancel)),
                    CallStatus.Cancelled,
                    new Reason.Cancelled().Text
                );
                break;
            case PlaceAgain again when _tickets.TryGetValue(Sender, out var ticket):
                ticket.Worker?.HasDeclined = true;
                ticket.Worker?.Leases.Remove(ticket.Lease ?? "");
                Release(ticket);
                ticket.WaitingSince = again.HasRun ? Now : ticket.WaitingSince;
                _queue.AddFirst(ticket.Place);
                break;
            case SessionEnded:
                End(Context.Unwatch(Sender));
                break;
            case SessionIdle:
                End(Sender);
                _idle.Return(Sender);
                break;
            case Terminated stopped:
                _tickets
                    .GetValueOrDefault(stopped.ActorRef)
                    ?.Requester.Fail(CallStatus.Unavailable, "The call's session stopped before it had the call.");
                End(stopped.ActorRef);
                _idle.Forget(stopped.ActorRef);
                break;
            case Load load
                when _workers.TryGetValue(
                    Sender.Path.Address.HasLocalScope ? _cluster.SelfAddress : Sender.Path.Address,
                    out var worker
                ):
                (worker.Actor, worker.Load, worker.Silence, worker.HasDeclined) = (Sender, load, 0, false);
                break;
            case EndLease end
                when _workers.Values.FirstOrDefault(worker => worker.Leases.Contains(end.Lease)) is { } worker:
                worker.Leases.Remove(end.Lease);
                SendPoll(worker);
                break;
            case ClusterEvent.IClusterDomainEvent change:
                OnClusterEvent(change);
                break;
            case Tick:
                OnTick();
                break;
            case GetStatus:
                Sender.Tell(Status());
                break;
            case GetWorkers:
                Sender.Tell(
                    Known
                        .Select(w => new WorkerStatus(
                            w.Address.ToString(),
                            new SandboxStatus(w.Problem, w.Load!.Capacity, w.Load.Running, 0, w.Load.Idle)
                        ))
                        .ToArray()
                );
                break;
            case Drain drain:
                _isDraining = true;
                _awaitingDrain.Add(Sender);
                Timers.StartSingleTimer(
                    nameof(DrainOver),
                    new DrainOver(),
                    drain.AtMost < options.DrainTimeout ? drain.AtMost.Value : options.DrainTimeout
                );
                break;
            case DrainOver:
                Cancel(_tickets.Values, CallStatus.Rejected, new Reason.ShuttingDown().Text);
                break;
        }

        while (
            _queue.First?.Value is { } next
            && Placement.Choose(_workers.Values, Now - next.WaitingSince > Starving) is { } worker
        )
        {
            Place(next, worker);
        }

        if (_tickets.Count == 0 && _awaitingDrain.Count > 0)
        {
            _awaitingDrain.ForEach(waiter => waiter.Tell(Done.Instance));
            _awaitingDrain.Clear();
        }

        telemetry.Observe(Status);
    }

    private void Admit(Requester requester)
    {
        var ticket = new Ticket(requester) { WaitingSince = Now };
        var leased = ticket.Lease is null
            ? null
            : _workers.Values.FirstOrDefault(worker => worker.Leases.Contains(ticket.Lease));
        if (
            _isDraining
            || (
                leased is null
                && _queue.Count >= options.MaxQueuedCalls
                && Placement.Choose(_workers.Values, false) is null
            )
        )
        {
            requester.Fail(
                CallStatus.Rejected,
                _isDraining ? new Reason.ShuttingDown().Text : new Reason.QueueIsFull(options.MaxQueuedCalls).Text
            );
            return;
        }

        ticket.Session = _idle.Take();
        ticket.Session.Tell(requester);
        _tickets[ticket.Session] = ticket;
        _queue.AddLast(ticket.Place);
        if (leased is not null)
        {
            Place(ticket, leased);
        }
    }

    private void Place(Ticket ticket, WorkerView worker)
    {
        _queue.Remove(ticket.Place);
        (ticket.Worker, worker.LastTurn, ticket.Link) = (worker, ++_turn, _turn);
        _ = ticket.Lease is null ? ++worker.Calls > 0 : worker.Leases.Add(ticket.Lease);
        _links[ticket.Link] = ticket.Session;
        ticket.Session.Tell(new Placed(worker.Actor!, ticket.Link));
    }

    private void Release(Ticket ticket)
    {
        _links.Remove(ticket.Link);
        ticket.Place.List?.Remove(ticket.Place);
        ticket.Worker?.Calls -= ticket.Lease is null ? 1 : 0;
        ticket.Worker = null;
    }

    private void End(IActorRef session)
    {
        if (_tickets.Remove(session, out var ticket))
        {
            Release(ticket);
        }
    }

    private static void Cancel(IEnumerable<Ticket> tickets, CallStatus status, string message)
    {
        foreach (var ticket in tickets.ToList())
        {
            ticket.Place.List?.Remove(ticket.Place);
            ticket.Session.Tell(
                new CancelSession(
                    status switch
                    {
                        CallStatus.Cancelled => new Reason.Cancelled(),
                        CallStatus.Rejected => new Reason.Rejected(message),
                        _ => new Reason.Unavailable(message),
                    }
                )
            );
        }
    }

    private void OnTick()
    {
        foreach (var worker in _workers.Values)
        {
            worker.Silence++;
            SendPoll(worker);
        }

        var hasRoom = Placement.Choose(_workers.Values, isStarving: false) is not null;
        foreach (var ticket in _tickets.Values.Where(ticket => ticket.Worker is not null))
        {
            ticket.Session.Tell(new Tick());
            if (hasRoom && ticket.Worker!.Free < 0)
            {
                ticket.Session.Tell(new Recall());
            }
        }

        var overdue = _queue.Where(ticket => Now - ticket.WaitingSince >= options.QueueTimeout);
        var problem = Status().Problem;
        Cancel(
            overdue,
            problem is not null
            && !_isDraining
            && Known.Any(worker => worker.Load!.Problem is { } text && text != new Reason.ShuttingDown().Text)
                ? CallStatus.Unavailable
                : CallStatus.Rejected,
            $"The call waited {Durations.Format(options.QueueTimeout)} for a worker. {problem ?? "All of them were full."}"
        );
    }

    private void OnClusterEvent(ClusterEvent.IClusterDomainEvent change)
    {
        switch (change)
        {
            case ClusterEvent.MemberUp or ClusterEvent.MemberWeaklyUp:
                Add(((ClusterEvent.IMemberEvent)change).Member);
                break;
            case ClusterEvent.ReachableMember { Member.Status: MemberStatus.Up or MemberStatus.WeaklyUp } back:
                Add(back.Member);
                break;
            case ClusterEvent.MemberLeft left when _workers.TryGetValue(left.Member.Address, out var worker):
                worker.IsLeaving = true;
                break;
            case ClusterEvent.UnreachableMember lost:
                Remove(lost.Member.Address, "became unreachable");
                break;
            case ClusterEvent.MemberDowned or ClusterEvent.MemberRemoved:
                Remove(((ClusterEvent.IMemberEvent)change).Member.Address, "left the cluster");
                break;
        }
    }

    private void Add(Member member)
    {
        if ((options.Role is null || member.HasRole(options.Role)) && !_workers.ContainsKey(member.Address))
        {
            SendPoll(_workers[member.Address] = new WorkerView(member.Address));
        }
    }

    private void Remove(Address node, string what)
    {
        if (_workers.Remove(node, out var worker))
        {
            foreach (var ticket in _tickets.Values.Where(ticket => ticket.Worker == worker))
            {
                ticket.Session.Tell(new WorkerLost(ticket.Link, $"The worker {node} {what} during the call."));
            }
        }
    }

    private void SendPoll(WorkerView worker) =>
        Context
            .ActorSelection(new RootActorPath(worker.Address) / "user" / workerName)
            .Tell(new Poll([.. worker.Leases]));

    private SandboxStatus Status()
    {
        var usable = Known.Where(worker => worker.Problem is null).ToList();
        var problem =
            _isDraining ? new Reason.ShuttingDown().Text
            : usable.Count > 0 ? null
            : Known.FirstOrDefault() is { } worker ? $"No worker can take calls. {worker.Address}: {worker.Problem}"
            : $"No worker{(options.Role is null ? "" : $" with the role '{options.Role}'")} is up in the cluster.";
        return new SandboxStatus(
            problem,
            usable.Sum(w => w.Load!.Capacity),
            _tickets.Count - _queue.Count,
            _queue.Count,
            usable.Sum(w => w.Load!.Idle)
        );
    }

    private sealed class Ticket
    {
        public Ticket(Requester requester) => (Requester, Place) = (requester, new LinkedListNode<Ticket>(this));

        public Requester Requester { get; }

        public LinkedListNode<Ticket> Place { get; }

        public string? Lease => (Requester.Call as Call)?.Lease;

        public IActorRef Session { get; set; } = ActorRefs.Nobody;

        public TimeSpan WaitingSince { get; set; }

        public WorkerView? Worker { get; set; }

        public long Link { get; set; }
    }

    private sealed record DrainOver;
}

internal sealed record Placed(IActorRef Worker, long Link) : IDeadLetterSuppression;

/// <summary>The call's worker has more calls than places, and another has room. If the call still waits there, the worker declines it.</summary>
internal sealed record Recall : IDeadLetterSuppression;

internal sealed record WorkerLost(long Link, string Problem) : IDeadLetterSuppression;

/// <param name="HasRun">An attempt was made, so the time that the call may wait starts again.</param>
internal sealed record PlaceAgain(bool HasRun) : IDeadLetterSuppression;

internal sealed record GetWorkers;

internal sealed record WorkerStatus(string Address, SandboxStatus Status);
