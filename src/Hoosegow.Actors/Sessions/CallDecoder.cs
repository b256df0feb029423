using System.Buffers;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol;

namespace Hoosegow.Actors.Sessions;

/// <summary>How the host talks to the container of one call.</summary>
internal enum Exchange
{
    /// <summary>No protocol: stdout is output.</summary>
    Command,

    /// <summary>The gem's exchange, complete at the end of the stream.</summary>
    Classic,

    /// <summary>With a runner that has said "ready". Complete at the result.</summary>
    Extended,

    /// <summary>The call needs the extended exchange, and nothing has shown yet that the inmate speaks it.</summary>
    Presumed,
}

/// <summary>
/// Turns what a container writes during one call into events and an outcome, and enforces the limits on it.
/// It does no I/O and throws for no input.
/// </summary>
internal sealed class CallDecoder(
    SandboxCall call,
    CallLimits limits,
    Exchange exchange,
    Action onAccepted,
    Action<CallEvent> emit
)
{
    /// <summary>What a yielded value or an empty message counts as, at least: about what it costs the host to hold.</summary>
    public const int LeastCharge = 64;

    private readonly WireReader _reader = new(
        Math.Max(limits.Sandbox.Result.Bytes, limits.Sandbox.Files.Bytes) + (16 * CallLimits.Framing),
        limits.Sandbox.Nesting
    );
    private readonly OutputFiles _files = new(limits.Sandbox.Files);
    private readonly List<byte[]> _stdout = [];
    private readonly List<byte[]> _stderr = [];
    private long _runnerNoise;
    private long _allowance = limits.Output?.Bytes ?? long.MaxValue;

    /// <summary>Whether the inmate may have begun the call. Only an extended runner says when it does.</summary>
    public bool IsAccepted { get; private set; } = exchange is Exchange.Command or Exchange.Classic;

    /// <summary>The inmate's own answer.</summary>
    public CallResult? Answer { get; private set; }

    /// <summary>A broken limit or protocol. It overrides the answer, and nothing after it is delivered.</summary>
    public CallResult? Breach { get; private set; }

    public bool IsComplete => Answer is not null && exchange is Exchange.Extended or Exchange.Presumed;

    /// <summary>Whether anything was seen that the next call in this container should be spared.</summary>
    public bool IsTainted { get; private set; }

    /// <summary>What followed an extended result in the same chunk.</summary>
    public byte[] Leftover { get; private set; } = [];

    public StderrTail StderrTail { get; } = new();

    public bool EndedInsideMessage => _reader.IsInsideMessage;

    public void Read(Chunk chunk)
    {
        if (chunk.IsStderr && exchange is Exchange.Extended or Exchange.Presumed)
        {
            // An extended call's stderr comes as messages. This is the runner's own, such as late start-up noise.
            StderrTail.Add(chunk.Data.Span);
            if ((_runnerNoise += chunk.Data.Length) > (limits.Output?.Bytes ?? long.MaxValue / 2) + (1 << 20))
            {
                Charge(long.MaxValue / 2);
            }
        }
        else if (chunk.IsStderr)
        {
            Output(_stderr, chunk.Data.ToArray());
        }
        else if (exchange == Exchange.Command)
        {
            Output(_stdout, chunk.Data.ToArray());
        }
        else
        {
            ReadMessages(chunk.Data);
        }

        Flush();
    }

    /// <summary>Bounds what is still taken from a container that is being stopped, where the output limit does not.</summary>
    public void LimitDrain() => _allowance = Math.Min(_allowance, 16 << 20);

    private void ReadMessages(ReadOnlyMemory<byte> input)
    {
        try
        {
            while (Breach is null && !IsComplete && _reader.TryRead(ref input, out var message))
            {
                Handle(message);
            }

            Leftover = IsComplete ? input.ToArray() : [];
        }
        catch (MessageTooLargeException e)
        {
            TooLarge(e.Size);
        }
        catch (WireFormatException e)
        {
            Break(CallStatus.ProtocolError, $"The inmate wrote something that is not the protocol: {e.Message}.");
        }
    }

    private void Handle(InmateMessage message)
    {
        switch (message)
        {
            case AcceptedMessage when !IsAccepted:
                IsAccepted = true;
                onAccepted();
                break;
            case ReturnMessage or RaiseMessage when !IsAccepted && exchange == Exchange.Presumed:
                Break(
                    CallStatus.ProtocolError,
                    "The inmate speaks only the classic protocol, which cannot carry files or a checkpoint."
                );
                break;
            case not null when !IsAccepted:
                // Late output of an earlier call.
                IsTainted = true;
                break;
            case StdoutMessage stdout:
                Output(_stdout, stdout.Data);
                break;
            case StderrMessage stderr:
                Output(_stderr, stderr.Data);
                break;
            case YieldMessage { Values: var values }:
                Emit(
                    Math.Max(LeastCharge, values.Sum(value => (long)Math.Max(value.Length, LeastCharge))),
                    new Yielded(call.Id, Array.ConvertAll(values, value => new PackedValue(value)))
                );
                break;
            case CheckpointMessage { Value.Length: > CallOptions.MaxCheckpointBytes }:
                Break(
                    CallStatus.OutputLimit,
                    $"A checkpoint is over the limit of {new ByteSize(CallOptions.MaxCheckpointBytes)}."
                );
                break;
            case CheckpointMessage checkpoint when call is Call { KeepsCheckpoints: true }:
                Emit(LeastCharge, new Checkpointed(call.Id, new PackedValue(checkpoint.Value)));
                break;
            case FileMessage file:
                if (!_files.TryAdd(file))
                {
                    Break(
                        CallStatus.OutputLimit,
                        $"The inmate left more than the limit of {CallOptions.MaxFiles} output files."
                    );
                }

                break;
            case ReturnMessage or RaiseMessage when Answer is not null:
                Break(
                    CallStatus.ProtocolError,
                    "The inmate wrote something that is not the protocol: a second result."
                );
                break;
            case ReturnMessage { Value.Length: var size } when size > limits.Sandbox.Result.Bytes + CallLimits.Framing:
                TooLarge(size);
                break;
            case ReturnMessage returned:
                Answer = _files.AttachTo(
                    new CallResult(call.Id, CallStatus.Returned) { Value = new PackedValue(returned.Value) }
                );
                break;
            case RaiseMessage raised:
                IsTainted |= raised.OutOfMemory;
                Answer = _files.AttachTo(Outcomes.Raised(call, limits, raised));
                break;
            case UnknownMessage unknown:
                Charge(Math.Max(unknown.Size, LeastCharge));
                break;
            case ReadyMessage when exchange == Exchange.Classic && !IsTainted:
                // Our runners greet a classic host too, once, and that is not the call's output.
                IsTainted = true;
                break;
            default:
                IsTainted |= message is RetireMessage;
                Charge(LeastCharge);
                break;
        }
    }

    private void Output(List<byte[]> stream, byte[] data)
    {
        if (stream == _stderr)
        {
            StderrTail.Add(data);
        }

        if (IsAccepted && Breach is null)
        {
            stream.Add(data.Length <= _allowance ? data : data[..(int)_allowance]);
            Charge(data.Length == 0 ? LeastCharge : data.Length);
        }
    }

    private void Emit(long cost, CallEvent happened)
    {
        if (Charge(cost))
        {
            Flush();
            emit(happened);
        }
    }

    private bool Charge(long cost)
    {
        _allowance -= cost;
        if (_allowance < 0)
        {
            Break(CallStatus.OutputLimit, $"The call's output and yields passed the output limit of {limits.Output}.");
        }

        return Breach is null;
    }

    private void TooLarge(long size) =>
        Break(
            CallStatus.OutputLimit,
            $"The inmate sent a value of at least {size} bytes, and the limit for a result is {limits.Sandbox.Result}."
        );

    private void Break(CallStatus status, string message) => Breach ??= CallResult.Failed(call, status, message);

    /// <summary>One event for a run of writes, so that tiny writes cannot flood a mailbox.</summary>
    private void Flush()
    {
        if (Take(_stdout) is { Length: > 0 } stdout)
        {
            emit(new Stdout(call.Id, stdout));
        }

        if (Take(_stderr) is { Length: > 0 } stderr)
        {
            emit(new Stderr(call.Id, stderr));
        }
    }

    private static ReadOnlyMemory<byte> Take(List<byte[]> pieces)
    {
        ReadOnlyMemory<byte> all = pieces is [var only] ? only : default;
        if (pieces.Count > 1)
        {
            var joined = new ArrayBufferWriter<byte>(1 + pieces.Sum(piece => piece.Length));
            pieces.ForEach(piece => joined.Write(piece));
            all = joined.WrittenMemory;
        }

        pieces.Clear();
        return all;
    }
}
