using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Host;
using Hoosegow.Inmate.Warden.Measuring;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden;

/// <summary>
/// Moves bytes between the host and one worker, on one thread, so a fork bomb cannot starve it of threads. It writes
/// every message's kind itself and lets exactly one value through after it, so a worker cannot forge "ready", a limit
/// or its usage.
/// </summary>
internal sealed class Relay(Post post) : IDisposable
{
    // In milliseconds. A worker's end wakes nobody while its children hold its pipes, so the relay has to look for it.
    private const int WaitWhenExiting = 2;
    private const int WaitWhenBusy = 20;
    private const int WaitWhenIdle = 1000;
    private const int BetweenReaps = 10;

    private static readonly byte[] Input = new byte[64 * 1024];

    private readonly WorkerProcess _worker = new(post);
    private readonly ValueScanner _scanner = new(ValueScanner.LargestValue, ValueScanner.DeepestValue + 2);
    private State _state = State.Starting;
    private Signal _halfSent = Signal.None;
    private bool _hasMessages = true;
    private bool _framesAreAnswers;
    private long _nextReap = Environment.TickCount64 + BetweenReaps;

    // During a call that has terms.
    private Meter? _meter;

    // From the worker's first request on. Before that, an answer can only be a late one for an earlier worker.
    private AnswerPipe? _answers;

    private enum State
    {
        /// <summary>Until the worker is ready.</summary>
        Starting,

        /// <summary>Until a call.</summary>
        Idle,

        /// <summary>Until its result, which ends the container.</summary>
        ClassicCall,

        /// <summary>Until its result.</summary>
        ExtendedCall,

        /// <summary>The worker has had its one call, and another worker may follow.</summary>
        Spent,

        /// <summary>The worker must go, and the container with it.</summary>
        Dismissed,

        /// <summary>The worker ended by itself.</summary>
        Exited,
    }

    public bool IsSpent => _state == State.Spent;

    /// <summary>The container's, once it must end.</summary>
    public int? ExitCode =>
        _state switch
        {
            State.Dismissed => 0,
            State.Exited => _worker.Process.ExitCode,
            _ => null,
        };

    private Inbox Inbox => post.Inbox;

    private Outbox Host => post.Host;

    private bool IsInCall => _state is State.ClassicCall or State.ExtendedCall;

    private bool IsOver => _state is State.Spent or State.Dismissed or State.Exited;

    private bool IsBetweenMessages => _halfSent == Signal.None;

    public void AwaitReady() => RunWhile(() => _state == State.Starting);

    /// <summary>Until the host's next order is pending. None is taken in the middle of a stray message.</summary>
    /// <param name="isAfterCommand">Whether frames that still come are that command's stdin, and no answers.</param>
    public void AwaitOrder(bool isAfterCommand)
    {
        _framesAreAnswers = !isAfterCommand;
        PassAnswers();
        RunWhile(() => _state == State.Idle && !Inbox.IsAtOrder);
        if (_state == State.Idle && !IsBetweenMessages)
        {
            _state = State.Dismissed;
        }
    }

    /// <summary>Takes the call that is pending, as far as its result.</summary>
    public void Serve(Terms? terms)
    {
        _state = Inbox.Pending[0] == CallMessage.ExtendedMark ? State.ExtendedCall : State.ClassicCall;
        if (_state == State.ExtendedCall)
        {
            Host.SendAccepted();
            _meter = terms is { } agreed ? StartMeter(agreed) : null;
        }

        OrderReader.PassValue(Inbox, _worker.Send);
        _framesAreAnswers = true;
        PassAnswers();
        RunWhile(() => IsInCall);
        _meter = null;
    }

    public void Dispose() => _worker.Dispose();

    private Meter StartMeter(Terms terms)
    {
        IMemoryPeak memory =
            post.Level == Level.Shared
                ? new ReusedWorkerPeak(_worker.Memory)
                : new MemoryPeak(post.Gauges, _worker.Memory);
        return new Meter(post.Gauges, terms, memory, _worker.Process.Pid);
    }

    private void RunWhile(Func<bool> condition)
    {
        while (condition())
        {
            // A classic host closes stdin after its call. Any other host is gone, or wants the call stopped.
            var isHostGone = !Host.TryFlush() || (Inbox.HasEnded && _state != State.ClassicCall);
            if (isHostGone)
            {
                _state = State.Dismissed;
            }
            else
            {
                TakeNextEvent();
            }
        }

        if (_state == State.Dismissed)
        {
            _worker.Process.Kill();
            DrainOutput();
        }

        Host.TryFlush();
    }

    private void TakeNextEvent()
    {
        var (hasMessages, hasOutput, hasInput) = Wait();
        _answers?.WriteWhatFits();
        if (hasOutput)
        {
            DrainOutput();
        }

        if (hasMessages)
        {
            ReadWorker();
        }
        else if (hasInput)
        {
            ReadHost();
        }
        else if (!_hasMessages || Environment.TickCount64 > _nextReap)
        {
            LookForExit();
        }

        if (IsInCall && _meter?.Look() is { } limit)
        {
            EndAt(limit, _meter);
        }
    }

    /// <summary>Output waits while a message is half sent, and a call waits until the worker is ready.</summary>
    private (bool HasMessages, bool HasOutput, bool HasInput) Wait()
    {
        Span<PollFd> fds =
        [
            new(_hasMessages ? _worker.Messages : Descriptors.None),
            new(IsBetweenMessages ? _worker.Stdout.Fd : Descriptors.None),
            new(IsBetweenMessages ? _worker.Stderr.Fd : Descriptors.None),
            new(_state == State.Starting ? Descriptors.None : Inbox.WaitingFd),
            PollFd.ToWrite(_answers?.WaitingFd ?? Descriptors.None),
        ];
        post.Waiter.Wait(fds, Patience());
        return (
            HasMessages: fds[0].IsReadable,
            HasOutput: fds[1].IsReadable || fds[2].IsReadable,
            HasInput: fds[3].IsReadable
        );
    }

    private int Patience()
    {
        if (!_hasMessages)
        {
            return WaitWhenExiting;
        }

        return _state == State.Idle ? WaitWhenIdle : _meter?.Patience ?? WaitWhenBusy;
    }

    private void ReadHost()
    {
        if (Inbox.TryFill())
        {
            PassAnswers();
        }
        else
        {
            _worker.EndCalls();
        }
    }

    private void PassAnswers()
    {
        if (!_framesAreAnswers)
        {
            Inbox.DropFrames();
        }

        while (Inbox.IsInFrames)
        {
            var piece = Inbox.TakeOfFrame();
            _answers?.Add(piece);
        }

        _answers?.WriteWhatFits();
    }

    private void ReadWorker()
    {
        var count = Descriptors.Read(_worker.Messages, Input);
        _hasMessages = count > 0;
        ReadOnlySpan<byte> bytes = Input.AsSpan(0, Math.Max(0, count));
        while (!bytes.IsEmpty && !IsOver)
        {
            if (IsBetweenMessages)
            {
                OnMessageStart((Signal)bytes[0]);
                bytes = bytes[1..];
            }
            else
            {
                bytes = PassBody(bytes);
            }
        }
    }

    private void OnMessageStart(Signal signal)
    {
        DrainOutput();
        if (signal == Signal.Ready && _state == State.Starting)
        {
            _state = State.Idle;
        }
        else if (signal.Kind() is { } kind)
        {
            Host.WriteKind(kind, hasUsage: _meter is not null && signal is Signal.Return or Signal.Raise);
            _scanner.Reset();
            _halfSent = signal;
        }
        else
        {
            Host.WriteGarbage();
            _state = State.Dismissed;
        }
    }

    /// <summary>Forwards what belongs to the message that is half sent, and returns the rest.</summary>
    private ReadOnlySpan<byte> PassBody(ReadOnlySpan<byte> bytes)
    {
        int length;
        try
        {
            length = _scanner.Scan(bytes);
        }
        catch (WireFormatException)
        {
            // The host's bounds are tighter, so it stops at the same byte or before, and tells the caller why.
            Host.Write(bytes);
            _state = State.Dismissed;
            return [];
        }

        Host.Write(bytes[..length]);
        if (_scanner.IsComplete)
        {
            OnMessageEnd();
        }

        return bytes[length..];
    }

    private void OnMessageEnd()
    {
        if (_halfSent == Signal.Yield)
        {
            _worker.AcknowledgeYield();
        }
        else if (_halfSent == Signal.Host)
        {
            _answers ??= new AnswerPipe(_worker.Answers);
        }
        else if (_halfSent is Signal.Return or Signal.Raise)
        {
            OnResult();
        }

        _halfSent = Signal.None;
    }

    private void OnResult()
    {
        if (_meter is not null)
        {
            Host.WriteUsage(_meter.Finish());
            _meter = null;
        }

        _state = (_state, post.Level) switch
        {
            (State.ExtendedCall, Level.Process) => State.Spent,
            (State.ExtendedCall, _) => State.Idle,
            _ => State.Dismissed,
        };
    }

    private void EndAt(Limit limit, Meter meter)
    {
        var usage = meter.Finish();
        _worker.Process.Kill();

        // In shared isolation the other processes may be an earlier call's, so they go only with the container.
        var hasEndedAll = post.Level != Level.Shared && post.Nursery.TryEndAll();
        var isReusable = hasEndedAll && post.Level == Level.Process;
        if (!IsBetweenMessages)
        {
            AwaitHostsDeadline();
            return;
        }

        DrainOutput();
        if (!isReusable)
        {
            Host.WriteRetire();
        }

        Host.WriteLimit(limit, usage);
        _state = isReusable ? State.Spent : State.Dismissed;
    }

    /// <summary>Nothing can follow half a message, and an exit would look like a crash.</summary>
    private void AwaitHostsDeadline()
    {
        Host.TryFlush();
        while (Inbox.TryFill())
        {
            Inbox.Take(Inbox.Pending.Length);
        }

        _state = State.Dismissed;
    }

    private void LookForExit()
    {
        _nextReap = Environment.TickCount64 + BetweenReaps;
        post.Nursery.Reap();
        if (_worker.Process.ExitCode is null || (_hasMessages && Descriptors.IsReadable(_worker.Messages)))
        {
            return;
        }

        DrainOutput();
        if (IsInCall && IsBetweenMessages && _worker.WasKilledForMemory)
        {
            Host.WriteOutOfMemory(_meter?.Finish());
        }

        _state = State.Exited;
    }

    private void DrainOutput()
    {
        if (IsBetweenMessages)
        {
            // Nothing may come before "ready", and a classic host knows only the real stderr.
            _worker.Stdout.Drain(toRealStderr: _state == State.Starting);
            _worker.Stderr.Drain(toRealStderr: _state is State.Starting or State.ClassicCall);
        }
    }
}
