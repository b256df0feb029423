using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Diagnostics;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// Whoever made a call, and what they are owed: events now or captured output later, and exactly one result.
/// It belongs to the actor that runs the call. That actor's parent may finish it once the actor is dead.
/// </summary>
internal sealed class Requester : ILocalMessage
{
    /// <summary>The most output that one result can carry, even where the sandbox's output limit is lifted.</summary>
    public const long MaxCapturedBytes = 256L << 20;

    public const int MaxAttempts = 3;

    private readonly CallTrace? _trace;
    private readonly Delivery _delivery;
    private readonly RemoteEvents? _remote;

    // The supervisor, gateway or lease that took the call, and so can cancel it.
    private readonly IActorRef _admitter = ActorCell.GetCurrentSelfOrNoSender() ?? ActorRefs.Nobody;
    private string? _whyCutShort;
    private bool _isFinished;

    private Requester(SandboxCall call, IActorRef target, Delivery delivery, Telemetry? telemetry)
    {
        _trace = telemetry?.CallAdmitted(call);
        _delivery = delivery;
        _remote = IsStreaming && FrameLimit.Towards(target) is { } limit ? new RemoteEvents(limit) : null;
        Target = target;

        var traced = _trace?.Activity is { } activity ? call with { TraceParent = activity.Id } : call;
        var outputFits = IsStreaming || call.OutputLimit?.Bytes <= MaxCapturedBytes;
        Call = outputFits ? traced : traced with { OutputLimit = MaxCapturedBytes };
    }

    /// <summary>The call, with an output limit that a captured result can hold.</summary>
    public SandboxCall Call { get; }

    public string? Lease => Call.Lease;

    public IActorRef Target { get; }

    /// <summary>Null where another actor counts and traces the call.</summary>
    public Telemetry? Telemetry => _trace?.Telemetry;

    public bool IsStreaming => _delivery is Delivery.Streamed;

    public bool IsFinished => Volatile.Read(ref _isFinished);

    /// <summary>False while a subscriber's window is full.</summary>
    public bool WantsMore => _delivery is not Delivery.Streamed { IsWindowFull: true };

    /// <param name="request">A <see cref="SandboxCall"/> or a <see cref="StreamCall"/>.</param>
    /// <param name="sender">Who sent it.</param>
    /// <param name="telemetry">Left out where another actor counts and traces the call.</param>
    public static Requester From(object request, IActorRef sender, Telemetry? telemetry = null) =>
        request switch
        {
            SandboxCall call => new Requester(call, sender, new Delivery.Captured(), telemetry),
            StreamCall stream => new Requester(
                stream.Call,
                sender,
                new Delivery.Streamed(sender, stream.Window),
                telemetry
            ),
            _ => throw new ArgumentException($"A {request.GetType().Name} is not a call.", nameof(request)),
        };

    /// <summary>Makes the current actor get Terminated when the requester stops, or when its Ask gives up.</summary>
    public void Watch(IActorContext context)
    {
        if (!Target.IsNobody() && !Target.Equals(context.System.DeadLetters))
        {
            context.Watch(Target);
        }
    }

    public bool IsNamedBy(CancelCall cancel) =>
        Call.Id == cancel.CallId
        && (cancel.Tenant is null || cancel.Tenant == Call.Tenant)
        && (cancel.Only is null || cancel.Only.Equals(Target));

    public void Deliver(CallEvent happened, IActorRef from)
    {
        if (_remote is null)
        {
            _delivery.Deliver(happened, from);
        }
        else if (_whyCutShort is null)
        {
            DeliverToOtherNode(_remote, happened, from);
        }
    }

    /// <summary>An event that cannot travel ends the call, since the stream would have a gap.</summary>
    private void DeliverToOtherNode(RemoteEvents remote, CallEvent happened, IActorRef from)
    {
        if (remote.Objection(happened) is { } objection)
        {
            _whyCutShort = objection;
            _admitter.Tell(new CancelCall(Call.Id) { Only = Target });
            return;
        }

        foreach (var piece in remote.Split(happened))
        {
            _delivery.Deliver(piece, from);
        }
    }

    public void Acknowledged() => (_delivery as Delivery.Streamed)?.Acknowledged();

    public void Fail(Reason reason, bool mayHaveRun = false) => Finish(reason.ToResult(Call.Id, mayHaveRun));

    /// <summary>Sends the result, unless one has been sent.</summary>
    public void Finish(CallResult result)
    {
        var wasFinished = Interlocked.Exchange(ref _isFinished, true);
        if (wasFinished)
        {
            return;
        }

        if (_whyCutShort is { } reason)
        {
            result = result with { Status = CallStatus.OutputLimit, Message = reason, Value = null, Error = null };
        }

        _trace?.End(result);
        var whole = _delivery is Delivery.Captured captured ? captured.AttachTo(result) : result;
        Target.Tell(whole, ActorCell.GetCurrentSelfOrNoSender());
    }
}
