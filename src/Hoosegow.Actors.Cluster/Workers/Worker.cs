using Akka.Actor;
using Akka.Cluster;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Cluster.Wire;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>
/// A node's door to its own supervisor. It tells gateways how much room there is, takes a call only if it has room,
/// and gives each a <see cref="WorkerSession"/>. When a caller's node is unreachable, both to the cluster and from
/// here, its calls and leases end.
/// </summary>
internal sealed class Worker(IActorRef supervisor, PoolOptions pool) : UntypedActor, IWithTimers
{
    // After the supervisor's drain, the last results still have to cross the wire.
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(5);

    private readonly Occupancy _places = new(pool.MaxConcurrentCalls);
    private readonly Admissions _admissions = new();
    private readonly Draining _draining = new();
    private readonly HashSet<Address> _suspects = [];
    private readonly BundleShelf _bundles = new();
    private SandboxStatus _status = new("The worker is starting.", Capacity: 0, Running: 0, Queued: 0);

    // Akka sets it.
    public ITimerScheduler Timers { get; set; } = null!;

    private IdleSessions Idle =>
        field ??= new(Context, ActorFactory.Props(() => new WorkerSession(supervisor, _bundles)));

    private static Akka.Cluster.Cluster Cluster => Akka.Cluster.Cluster.Get(Context.System);

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void PreStart()
    {
        Cluster.Subscribe(
            Self,
            ClusterEvent.InitialStateAsEvents,
            typeof(ClusterEvent.IReachabilityEvent),
            typeof(ClusterEvent.MemberRemoved)
        );
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), initialDelay: TimeSpan.Zero, Link.PulseInterval);
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Frame { Offset: 0 } first:
                Admit(first);
                break;
            case ILinkMessage fromCaller:
                PassToSession(fromCaller);
                break;
            case PlaceFreed when _admissions.Find(Sender) is { } admission:
                FreePlace(admission);
                break;

            // A session without an admission was written off, and is being stopped.
            case SessionIdle when _admissions.Find(Sender) is { } admission:
                End(admission);
                Idle.Return(Sender);
                break;
            case Terminated stopped:
                OnSessionStopped(stopped.ActorRef);
                break;
            case Poll poll:
                Answer(poll);
                break;
            case Tick:
                OnTick();
                break;
            case SandboxStatus status:
                OnStatus(status);
                break;
            case LeaseLost loss:
                _places.Callers.FirstOrDefault(caller => caller.Holds(loss.Lease))?.Lose(loss);
                break;
            case ClusterEvent.UnreachableMember suspect:
                _suspects.Add(suspect.Member.Address);
                ForgetLostCallers();
                break;
            case ClusterEvent.ReachableMember back:
                _suspects.Remove(back.Member.Address);
                break;
            case ClusterEvent.MemberRemoved removed:
                _suspects.Remove(removed.Member.Address);
                Forget(removed.Member.Address);
                break;
            case Drain:
                _draining.Begin(Sender, Timers, pool.DrainTimeout + Farewell);
                ReportTo(_places.Callers);
                break;
            case DrainOver:
                WriteOff(_admissions.All);
                break;
        }

        if (_admissions.All.Count == 0)
        {
            _draining.ReportDone();
        }
    }

    private void Admit(Frame first)
    {
        var caller = _places.CallerAt(Sender.Path.Address);
        if (!Takes(caller, first.Lease))
        {
            caller.IsWaitingForRoom = true;
            Sender.Tell(new Declined(first.Link));
            return;
        }

        if (first.Lease is { } lease)
        {
            supervisor.Tell(new WatchLease(lease));
        }

        var session = Idle.Take();
        _admissions.Add(new Admission(session, Sender, first.Link, caller));
        caller.TakePlace(session, first.Lease);
        session.Forward(first);
    }

    private bool Takes(CallerView caller, string? lease)
    {
        if (_draining.HasBegun)
        {
            return false;
        }

        if (caller.Holds(lease))
        {
            return true;
        }

        return _status.Problem is null && _places.HasRoomFor(caller);
    }

    private void PassToSession(ILinkMessage message)
    {
        if (_admissions.Find(Sender, message.Link) is { } admission)
        {
            admission.Session.Tell(message);
        }
        else
        {
            Sender.Tell(new Gone(message.Link));
        }
    }

    private void FreePlace(Admission admission)
    {
        if (admission.Caller.FreePlace(admission.Session))
        {
            ReportTo(_places.Callers.Where(caller => caller.IsWaitingForRoom));
        }
    }

    private void End(Admission admission)
    {
        FreePlace(admission);
        _admissions.Remove(admission);
    }

    private void OnSessionStopped(IActorRef session)
    {
        if (_admissions.Find(session) is { } admission)
        {
            End(admission);
        }

        Idle.Forget(session);
    }

    private void Answer(Poll poll)
    {
        var caller = _places.CallerAt(Sender.Path.Address);
        caller.Polled(Sender);
        EndLeases(caller, except: poll.Leases);
        caller.RepeatLosses(poll.Leases);
        Report(caller);
    }

    private void EndLeases(CallerView caller, string[] except)
    {
        foreach (var lease in caller.KeepOnlyLeases(except))
        {
            supervisor.Tell(new EndLease(lease));
        }
    }

    private void OnTick()
    {
        supervisor.Tell(new GetStatus());
        _bundles.Tick();
        foreach (var admission in _admissions.All)
        {
            admission.Session.Tell(new Tick());
        }

        foreach (var caller in _places.Callers)
        {
            caller.Tick();
        }

        ForgetLostCallers();
    }

    private void ForgetLostCallers()
    {
        foreach (var caller in _places.Callers.Where(IsLost).ToList())
        {
            Forget(caller.Address);
        }
    }

    /// <summary>Any one node can have the cluster call a caller unreachable, so that alone is not enough.</summary>
    private bool IsLost(CallerView caller) =>
        caller.HasStoppedPolling || (caller.HasMissedPolls && _suspects.Contains(caller.Address));

    private void OnStatus(SandboxStatus status)
    {
        var isNews = status.Problem != _status.Problem;
        _status = status;
        if (isNews)
        {
            ReportTo(_places.Callers);
        }
    }

    private void ReportTo(IEnumerable<CallerView> callers)
    {
        foreach (var caller in callers)
        {
            Report(caller);
        }
    }

    private void Report(CallerView caller)
    {
        var problem = _draining.HasBegun ? new WorkerProblem.ShuttingDown().Sentence : _status.Problem;
        var load = new Load(_places.Capacity, _places.TakenByOthers(caller), _status.Running, _status.Idle, problem);
        caller.IsWaitingForRoom = _places.IsKeptOutByOthers(caller);
        caller.Gateway.Tell(load);
    }

    private void Forget(Address node)
    {
        if (_places.Remove(node) is { } caller)
        {
            EndLeases(caller, except: []);
            WriteOff(_admissions.All.Where(admission => admission.Caller == caller));
        }
    }

    private void WriteOff(IEnumerable<Admission> admissions)
    {
        foreach (var admission in admissions.ToList())
        {
            Context.Stop(admission.Session);
            End(admission);
        }
    }

    protected override void PostStop()
    {
        Cluster.Unsubscribe(Self);
        foreach (var caller in _places.Callers)
        {
            EndLeases(caller, except: []);
        }
    }
}
