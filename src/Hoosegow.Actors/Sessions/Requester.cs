using System.Buffers;
using System.Diagnostics;
using Akka.Actor;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Diagnostics;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// Whoever made a call, and what they are owed: events now or captured output later, and exactly one result.
/// It belongs to the actor that runs the call. That actor's parent may finish it once the actor is dead.
/// </summary>
internal sealed class Requester
{
    /// <summary>The most output that one result can carry, even where the sandbox's output limit is lifted.</summary>
    public const long MaxCapturedBytes = 256L << 20;

    public const int MaxAttempts = 3;

    private readonly int? _window;
    private readonly CallTrace? _trace;
    private Captured? _captured;
    private byte[] _unfinishedStdout = [];
    private byte[] _unfinishedStderr = [];
    private int _unacknowledged;
    private int _finished;

    private Requester(SandboxCall call, IActorRef target, StreamCall? stream, Telemetry? telemetry)
    {
        _trace = telemetry?.CallAdmitted(call);
        call = _trace?.Activity is Activity { Id: var id } ? call with { TraceParent = id } : call;
        Call =
            stream is not null || call.OutputLimit?.Bytes <= MaxCapturedBytes
                ? call
                : call with
                {
                    OutputLimit = MaxCapturedBytes,
                };
        Target = target;
        _window = stream?.Window;
        _captured = stream is null ? new Captured() : null;
    }

    /// <summary>The call, with an output limit that a captured result can hold.</summary>
    public SandboxCall Call { get; }

    public IActorRef Target { get; }

    public bool IsStreaming => _captured is null;

    public bool IsFinished => Volatile.Read(ref _finished) != 0;

    public bool WantsMore => !(_unacknowledged >= _window);

    /// <summary>Null unless <paramref name="message"/> asks for a call.</summary>
    public static Requester? From(object? message, IActorRef sender, Telemetry? telemetry) =>
        message switch
        {
            SandboxCall call => new Requester(call, sender, null, telemetry),
            StreamCall stream => new Requester(stream.Call, sender, stream, telemetry),
            _ => null,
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
        Call.Id == cancel.CallId && (cancel.Only is null || cancel.Only.Equals(Target));

    public void Acknowledged() => _unacknowledged = Math.Max(0, _unacknowledged - 1);

    public void Deliver(CallEvent happened, IActorRef from)
    {
        if (_captured is not null)
        {
            _captured = happened is CallStarted { Attempt: > 1 } ? new Captured() : _captured;
            _captured.Add(happened);
            return;
        }

        switch (happened)
        {
            case CallStarted:
                (_unfinishedStdout, _unfinishedStderr) = ([], []);
                break;
            case Stdout stdout:
                happened = Join(stdout, ref _unfinishedStdout);
                break;
            case Stderr stderr:
                happened = Join(stderr, ref _unfinishedStderr);
                break;
        }

        _unacknowledged++;
        Target.Tell(happened, from);
    }

    public void Fail(CallStatus status, string message, bool mayHaveRun = false) =>
        Finish(CallResult.Failed(Call, status, message) with { MayHaveRun = mayHaveRun });

    public void Fail(Reason reason, bool mayHaveRun = false) => Finish(reason.ToResult(Call.Id, mayHaveRun));

    /// <summary>Sends the result, unless one has been sent.</summary>
    public void Finish(CallResult result)
    {
        if (Interlocked.Exchange(ref _finished, 1) != 0)
        {
            return;
        }

        _trace?.End(result);
        Target.Tell(
            _captured is not { } all
                ? result
                : result with
                {
                    Stdout = all.Stdout.WrittenMemory,
                    Stderr = all.Stderr.WrittenMemory,
                    Yields = all.Yields,
                },
            ActorCell.GetCurrentSelfOrNoSender()
        );
    }

    private static OutputEvent Join(OutputEvent output, ref byte[] unfinished)
    {
        output =
            unfinished.Length == 0 && output.Unfinished.Length == 0 ? output : output with { Unfinished = unfinished };
        unfinished = output.LeavesUnfinished();
        return output;
    }

    private sealed class Captured
    {
        public ArrayBufferWriter<byte> Stdout { get; } = new();

        public ArrayBufferWriter<byte> Stderr { get; } = new();

        public List<Yielded> Yields { get; } = [];

        public void Add(CallEvent happened)
        {
            switch (happened)
            {
                case Stdout stdout:
                    Stdout.Write(stdout.Data.Span);
                    break;
                case Stderr stderr:
                    Stderr.Write(stderr.Data.Span);
                    break;
                case Yielded yielded:
                    Yields.Add(yielded);
                    break;
            }
        }
    }
}
