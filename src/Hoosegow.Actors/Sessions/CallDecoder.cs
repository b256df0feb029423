using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// Turns what a container writes during one call into events and an outcome, and enforces the limits on it.
/// It does no I/O and throws for no input. A request for a host function goes to <c>ask</c>, which may name a breach.
/// </summary>
internal sealed class CallDecoder(
    SandboxCall call,
    CallLimits limits,
    Exchange exchange,
    Action onAccepted,
    Action<CallEvent> emit,
    Func<RequestMessage, CallResult?> ask
)
{
    /// <summary>What a yielded value or an empty message counts as, at least: about what it costs to hold.</summary>
    public const int LeastCharge = 64;

    private const long MaxDrainBytes = 16 << 20;
    private const long FreeRunnerNoise = 1 << 20;

    // More than any output limit, and small enough not to overflow a sum.
    private const long Boundless = long.MaxValue / 2;

    private readonly WireReader _reader = new(limits.LargestMessage, limits.Sandbox.Nesting);
    private readonly OutputFiles _files = new(limits.Sandbox.Files);
    private readonly PendingOutput _stdout = new();
    private readonly PendingOutput _stderr = new();
    private long _runnerNoise;
    private long _allowance = limits.Output?.Bytes ?? long.MaxValue;

    /// <summary>Whether the inmate may have begun the call. Only an extended runner says when it does.</summary>
    public bool IsAccepted { get; private set; } = exchange is Exchange.Command or Exchange.Classic;

    /// <summary>Whether a warden has the call's limits. No other runner's word on them or on usage counts.</summary>
    public bool HasTerms { get; init; }

    /// <summary>Whether the container's exit is the command's.</summary>
    public bool IsCommandsOwnContainer => exchange == Exchange.Command;

    /// <summary>The inmate's own answer.</summary>
    public CallResult? Answer { get; private set; }

    /// <summary>A broken limit or protocol. It overrides the answer, and nothing after it is delivered.</summary>
    public CallResult? Breach { get; private set; }

    public bool IsComplete => Answer is not null && IsExtended;

    /// <summary>Whether anything was seen that the next call in this container should be spared.</summary>
    public bool IsTainted { get; private set; }

    /// <summary>What followed an extended result in the same chunk.</summary>
    public byte[] Leftover { get; private set; } = [];

    public StderrTail StderrTail { get; } = new();

    public bool EndedInsideMessage => _reader.IsInsideMessage;

    private bool IsExtended => exchange is Exchange.Extended or Exchange.Presumed;

    /// <summary>Bounds what is still taken from a container that is being stopped, if no output limit does.</summary>
    public void LimitDrain() => _allowance = Math.Min(_allowance, MaxDrainBytes);

    public void Read(Chunk chunk)
    {
        if (chunk.IsStderr && IsExtended)
        {
            OnRunnerNoise(chunk.Data.Span);
        }
        else if (chunk.IsStderr)
        {
            OnStderr(chunk.Data.ToArray());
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

    /// <summary>
    /// An extended call's stderr comes as messages. This is the runner's own, such as start-up noise.
    /// </summary>
    private void OnRunnerNoise(ReadOnlySpan<byte> noise)
    {
        StderrTail.Add(noise);
        _runnerNoise += noise.Length;
        if (_runnerNoise > (limits.Output?.Bytes ?? Boundless) + FreeRunnerNoise)
        {
            Charge(Boundless);
        }
    }

    private void ReadMessages(ReadOnlyMemory<byte> input)
    {
        try
        {
            while (Breach is null && !IsComplete && _reader.TryRead(ref input, out var message))
            {
                if (IsAccepted)
                {
                    Handle(message);
                }
                else
                {
                    HandleBeforeAccepted(message);
                }
            }

            Leftover = IsComplete ? input.ToArray() : [];
        }
        catch (MessageTooLargeException e)
        {
            TooLarge(e.Size);
        }
        catch (WireFormatException e)
        {
            NotTheProtocol(e.Message);
        }
    }

    private void HandleBeforeAccepted(InmateMessage message)
    {
        switch (message)
        {
            case AcceptedMessage:
                IsAccepted = true;
                onAccepted();
                break;
            case ReturnMessage or RaiseMessage when exchange == Exchange.Presumed:
                Break(
                    CallStatus.ProtocolError,
                    "The inmate speaks only the classic protocol, which cannot carry files or a checkpoint."
                );
                break;
            default:
                // Late output of an earlier call.
                IsTainted = true;
                break;
        }
    }

    private void Handle(InmateMessage message)
    {
        switch (message)
        {
            case StdoutMessage stdout:
                Output(_stdout, stdout.Data);
                break;
            case StderrMessage stderr:
                OnStderr(stderr.Data);
                break;
            case YieldMessage yielded:
                OnYield(yielded);
                break;
            case CheckpointMessage { Value.Length: > CallOptions.MaxCheckpointBytes }:
                OverLimit($"A checkpoint is over the limit of {new ByteSize(CallOptions.MaxCheckpointBytes)}.");
                break;
            case CheckpointMessage checkpoint when call is Call { KeepsCheckpoints: true }:
                Emit(LeastCharge, new Checkpointed(call.Id, new PackedValue(checkpoint.Value)));
                break;
            case FileMessage file:
                if (!_files.TryAdd(file))
                {
                    OverLimit($"The inmate left more than the limit of {CallOptions.MaxFiles} output files.");
                }

                break;
            case RequestMessage request when call is Call { HostFunctions.Count: > 0 }:
                Flush();
                Breach = ask(request);
                break;
            case RequestMessage unwanted:
                Charge(Math.Max(unwanted.Size, LeastCharge));
                break;
            case ResultMessage result when IsDue(result):
                OnResult(result);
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

    /// <summary>A runner that knows nothing of these kinds may pass them on from a call.</summary>
    private bool IsDue(ResultMessage result) =>
        result switch
        {
            LimitMessage limit => HasTerms && (limit.IsCpu ? limits.CpuTime : limits.Timeout) is not null,
            ExitMessage => call is CommandCall,
            _ => true,
        };

    private void OnResult(ResultMessage result)
    {
        if (Answer is not null)
        {
            NotTheProtocol("a second result");
        }
        else if (
            result is ReturnMessage { Value.Length: var size }
            && size > limits.Sandbox.Result.Bytes + CallLimits.Framing
        )
        {
            TooLarge(size);
        }
        else
        {
            IsTainted |= result is RaiseMessage { OutOfMemory: true };
            var measured = HasTerms ? result : result with { Usage = null };
            Answer = _files.AttachTo(Outcomes.Answered(call, limits, measured, StderrTail));
        }
    }

    private void OnYield(YieldMessage yielded)
    {
        var cost = yielded.Values.Sum(value => (long)Math.Max(value.Length, LeastCharge));
        var values = Array.ConvertAll(yielded.Values, value => new PackedValue(value));
        Emit(Math.Max(LeastCharge, cost), new Yielded(call.Id, values));
    }

    private void OnStderr(byte[] data)
    {
        StderrTail.Add(data);
        Output(_stderr, data);
    }

    private void Output(PendingOutput stream, byte[] data)
    {
        if (IsAccepted && Breach is null)
        {
            var allowed = data.Length <= _allowance ? data : data[..(int)_allowance];
            stream.Add(allowed);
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

    private void Flush()
    {
        if (_stdout.Take() is { IsEmpty: false } stdout)
        {
            emit(new Stdout(call.Id, stdout));
        }

        if (_stderr.Take() is { IsEmpty: false } stderr)
        {
            emit(new Stderr(call.Id, stderr));
        }
    }

    /// <summary>Counts against the output limit. False once the call is in breach.</summary>
    private bool Charge(long cost)
    {
        _allowance -= cost;
        if (_allowance < 0)
        {
            OverLimit($"The call's output and yields passed the output limit of {limits.Output}.");
        }

        return Breach is null;
    }

    private void TooLarge(long size) =>
        OverLimit(
            $"The inmate sent a value of at least {size} bytes, and the limit for a result is {limits.Sandbox.Result}."
        );

    private void OverLimit(string message) => Break(CallStatus.OutputLimit, message);

    private void NotTheProtocol(string what) =>
        Break(CallStatus.ProtocolError, $"The inmate wrote something that is not the protocol: {what}.");

    private void Break(CallStatus status, string message) => Breach ??= CallResult.Failed(call, status, message);
}
