using Akka;
using Akka.Actor;
using Akka.Cluster;
using Akka.Event;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>
/// A node's door to its own supervisor. It tells gateways how much room there is, takes a call only if it has room,
/// and gives each a <see cref="WorkerSession"/>. When a caller's node becomes unreachable, its calls and leases end.
/// </summary>
internal sealed class Worker(IActorRef supervisor, PoolOptions pool) : UntypedActor, IWithTimers
{
    // After the supervisor's drain, the last results still have to cross the wire.
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(5);

    private readonly Dictionary<Address, Caller> _callers = [];
    private readonly Dictionary<(IActorRef Peer, long Link), IActorRef> _sessions = [];
    private readonly Dictionary<IActorRef, Admission> _admissions = [];
    private readonly List<IActorRef> _awaitingDrain = [];
    private readonly IdleSessions _idle = new(Context, ActorFactory.Props(() => new WorkerSession(supervisor)));
    private SandboxStatus _status = new("The worker is starting.", 0, 0, 0);
    private bool _isDraining;

    public ITimerScheduler Timers { get; set; } = null!;

    private string? Problem => _isDraining ? new Reason.ShuttingDown().Text : _status.Problem;

    private int Taken => _callers.Values.Sum(caller => caller.Taken);

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void PreStart()
    {
        Akka.Cluster.Cluster.Get(Context.System)
            .Subscribe(
                Self,
                ClusterEvent.InitialStateAsEvents,
                typeof(ClusterEvent.UnreachableMember),
                typeof(ClusterEvent.MemberRemoved)
            );
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TimeSpan.Zero, Link.PulseInterval);
    }

    protected override void PostStop()
    {
        Akka.Cluster.Cluster.Get(Context.System).Unsubscribe(Self);
        _callers.Values.ToList().ForEach(caller => KeepLeases(caller, []));
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Frame { Offset: 0 } first:
                Admit(first);
                break;
            case ILinkMessage about:
                var target = _sessions.GetValueOrDefault((Sender, about.Link));
                (target ?? Sender).Tell(target is null ? new Gone(about.Link) : about);
                break;
            case Poll poll:
                var caller = CallerOf(Sender);
                (caller.Gateway, caller.Silence) = (Sender, 0);
                KeepLeases(caller, poll.Leases);
                Report(caller);
                break;
            case PlaceFreed:
                Free(Sender);
                break;
            case SessionIdle when End(Sender):
                _idle.Return(Sender);
                break;
            case Terminated stopped:
                End(stopped.ActorRef);
                _idle.Forget(stopped.ActorRef);
                break;
            case SandboxStatus status:
                var hasChanged = status.Problem != _status.Problem;
                _status = status;
                ReportTo(_ => hasChanged);
                break;
            case Tick:
                supervisor.Tell(new GetStatus());
                _admissions.Keys.ToList().ForEach(session => session.Tell(message));
                _callers
                    .Where(pair => ++pair.Value.Silence > Link.SilentPulses)
                    .Select(pair => pair.Key)
                    .ToList()
                    .ForEach(Forget);
                break;
            case ClusterEvent.UnreachableMember lost:
                Forget(lost.Member.Address);
                break;
            case ClusterEvent.MemberRemoved removed:
                Forget(removed.Member.Address);
                break;
            case Drain:
                _isDraining = true;
                _awaitingDrain.Add(Sender);
                ReportTo(_ => true);
                Timers.StartSingleTimer(nameof(DrainOver), new DrainOver(), pool.DrainTimeout + Farewell);
                break;
            case DrainOver:
                _admissions.Keys.ToList().ForEach(Stop);
                break;
        }

        if (_admissions.Count == 0 && _awaitingDrain.Count > 0)
        {
            _awaitingDrain.ForEach(waiter => waiter.Tell(Done.Instance));
            _awaitingDrain.Clear();
        }
    }

    private void Admit(Frame first)
    {
        // A node with nothing here may wait in the supervisor's queue, so that a busy neighbour cannot starve it.
        var (caller, peer) = (CallerOf(Sender), Sender);
        var hasRoom = Taken < pool.MaxConcurrentCalls || caller.Taken == 0;
        if (
            _isDraining
            || !((first.Lease is { } lease && caller.Leases.Contains(lease)) || (hasRoom && Problem is null))
        )
        {
            caller.IsWaitingForRoom = true;
            peer.Tell(new Declined(first.Link));
            return;
        }

        var session = _idle.Take();
        _sessions[(peer, first.Link)] = session;
        _admissions[session] = new Admission((peer, first.Link), caller);
        _ = first.Lease is null ? caller.Calls.Add(session) : caller.Leases.Add(first.Lease);
        session.Forward(first);
    }

    /// <summary>False if the session's call had been written off already.</summary>
    private bool End(IActorRef session)
    {
        Free(session);
        if (_admissions.Remove(session, out var admission))
        {
            _sessions.Remove(admission.Key);
        }

        return admission is not null;
    }

    private void Stop(IActorRef session)
    {
        Context.Stop(session);
        End(session);
    }

    private void Free(IActorRef session)
    {
        if (_admissions.TryGetValue(session, out var admission) && admission.Caller.Calls.Remove(session))
        {
            ReportTo(caller => caller.IsWaitingForRoom);
        }
    }

    private void KeepLeases(Caller caller, string[] leases)
    {
        foreach (var ended in caller.Leases.Except(leases).ToList())
        {
            caller.Leases.Remove(ended);
            supervisor.Tell(new EndLease(ended));
        }
    }

    private void Forget(Address node)
    {
        if (_callers.Remove(node, out var caller))
        {
            KeepLeases(caller, []);
            _admissions.Where(pair => pair.Value.Caller == caller).Select(pair => pair.Key).ToList().ForEach(Stop);
        }
    }

    private void ReportTo(Func<Caller, bool> which)
    {
        foreach (var caller in _callers.Values.Where(which))
        {
            Report(caller);
        }
    }

    private void Report(Caller caller)
    {
        var others = Taken - caller.Taken;
        caller.IsWaitingForRoom = others > 0 && Taken >= pool.MaxConcurrentCalls;
        caller.Gateway?.Tell(new Load(pool.MaxConcurrentCalls, others, _status.Running, _status.Idle, Problem));
    }

    private Caller CallerOf(IActorRef sender) =>
        _callers.TryGetValue(sender.Path.Address, out var caller)
            ? caller
            : _callers[sender.Path.Address] = new Caller();

    /// <summary>What one node has here.</summary>
    private sealed class Caller
    {
        public IActorRef? Gateway { get; set; }

        public HashSet<IActorRef> Calls { get; } = [];

        public HashSet<string> Leases { get; } = [];

        public int Taken => Calls.Count + Leases.Count;

        public bool IsWaitingForRoom { get; set; }

        public int Silence { get; set; }
    }

    private sealed record Admission((IActorRef, long) Key, Caller Caller);

    private sealed record DrainOver;
}

/// <summary>A session's call has ended, though the session may still be sending.</summary>
internal sealed record PlaceFreed : IDeadLetterSuppression;
