using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden;

/// <summary>
/// Moves bytes between the host and one worker, on one thread, so a fork bomb cannot starve it of threads. It writes
/// every message's kind itself and lets exactly one value through after it, so a worker cannot forge "ready".
/// </summary>
internal sealed class Relay(WorkerProcess worker, Level level)
{
    // In milliseconds. A worker's end wakes nobody while its children hold its pipes, so the relay has to look for it.
    private const int WaitWhenExiting = 2;
    private const int WaitWhenBusy = 20;
    private const int WaitWhenIdle = 1000;
    private const int BetweenReaps = 10;

    private static readonly byte[] Input = new byte[64 * 1024];
    private static readonly HostWriter Host = new();
    private static readonly Inbox Inbox = new();

    private readonly ValueScanner _scanner = new(ValueScanner.LargestValue, ValueScanner.DeepestValue + 2);
    private readonly OutputPipe _stdout = new(worker.Stdout, "stdout", Host);
    private readonly OutputPipe _stderr = new(worker.Stderr, "stderr", Host);
    private int _stdin = Descriptors.Stdin;
    private int _messages = worker.Messages;
    private State _state = State.Starting;
    private Signal _halfSent = Signal.None;
    private long _nextReap;

    // From the worker's first request on. Before that, an answer can only be a late one for an earlier worker.
    private AnswerPipe? _answers;

    private enum State
    {
        /// <summary>Until the worker is ready.</summary>
        Starting,

        /// <summary>Until the first byte of a call.</summary>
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

    private bool IsOver => _state is State.Spent or State.Dismissed or State.Exited;

    private bool IsBetweenMessages => _halfSent == Signal.None;

    /// <summary>Returns the container's exit code, which counts unless the worker is spent.</summary>
    public int Run()
    {
        while (!IsOver)
        {
            if (Host.TryFlush())
            {
                TakeNextEvent();
            }
            else
            {
                _state = State.Dismissed;
            }
        }

        if (_state == State.Dismissed)
        {
            worker.Kill();
            DrainOutput();
        }

        Host.TryFlush();
        return _state == State.Exited ? worker.ExitCode.GetValueOrDefault() : 0;
    }

    private void TakeNextEvent()
    {
        var (hasMessages, hasOutput, hasCall) = Wait();
        _answers?.WriteWhatFits();
        if (hasOutput)
        {
            DrainOutput();
        }

        if (hasMessages)
        {
            ReadWorker();
        }
        else if (hasCall)
        {
            ReadHost();
        }
        else if (_messages == Descriptors.None || Environment.TickCount64 > _nextReap)
        {
            LookForExit();
        }
    }

    /// <summary>Output waits while a message is half sent, and a call waits until the worker is ready.</summary>
    private (bool HasMessages, bool HasOutput, bool HasCall) Wait()
    {
        Span<PollFd> fds =
        [
            new(_messages),
            new(IsBetweenMessages ? _stdout.Fd : Descriptors.None),
            new(IsBetweenMessages ? _stderr.Fd : Descriptors.None),
            new(_state == State.Starting ? Descriptors.None : _stdin),
            PollFd.ToWrite(_answers?.WaitingFd ?? Descriptors.None),
        ];
        _ = Libc.poll(fds, fds.Length, Patience());
        return (
            HasMessages: fds[0].IsReadable,
            HasOutput: fds[1].IsReadable || fds[2].IsReadable,
            HasCall: fds[3].IsReadable
        );
    }

    private int Patience()
    {
        if (_messages == Descriptors.None)
        {
            return WaitWhenExiting;
        }

        return _state == State.Idle ? WaitWhenIdle : WaitWhenBusy;
    }

    private void ReadHost()
    {
        var count = Descriptors.Read(_stdin, Input);
        if (count <= 0)
        {
            OnEndOfCalls();
            return;
        }

        var bytes = Input.AsSpan(0, count);
        var ofAnswers = Inbox.TakeAnswers(bytes);
        if (ofAnswers > 0)
        {
            _answers?.Add(bytes[..ofAnswers]);
        }

        if (ofAnswers < count)
        {
            PassCall(bytes[ofAnswers..]);
        }
    }

    private void PassCall(ReadOnlySpan<byte> bytes)
    {
        if (_state == State.Idle)
        {
            OnCall(firstByte: bytes[0]);
        }

        worker.Send(bytes);
    }

    private void OnCall(byte firstByte)
    {
        if (firstByte != CallMessage.ExtendedMark)
        {
            _state = State.ClassicCall;
            return;
        }

        // Out before the worker sees a byte: the host repeats a call that was never accepted.
        Host.WriteAccepted();
        Host.TryFlush();
        _state = State.ExtendedCall;
    }

    private void OnEndOfCalls()
    {
        _stdin = Descriptors.None;
        worker.EndCalls();

        // A classic host closes stdin after its call. Any other host is gone, or wants the call stopped.
        if (_state != State.ClassicCall)
        {
            _state = State.Dismissed;
        }
    }

    private void ReadWorker()
    {
        var count = Descriptors.Read(_messages, Input);
        if (count <= 0)
        {
            _messages = Descriptors.None;
            return;
        }

        ReadOnlySpan<byte> bytes = Input.AsSpan(0, count);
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
            Host.WriteReady(level);
            _state = State.Idle;
        }
        else if (signal.Kind() is { } kind)
        {
            Host.WriteKind(kind);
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
            worker.AcknowledgeYield();
        }
        else if (_halfSent == Signal.Host)
        {
            Inbox.EndCall();
            _answers ??= new AnswerPipe(worker.Answers);
        }
        else if (_halfSent is Signal.Return or Signal.Raise)
        {
            Inbox.EndCall();
            _state = (_state, level) switch
            {
                (State.ExtendedCall, Level.Process) => State.Spent,
                (State.ExtendedCall, Level.Shared) => State.Idle,
                _ => State.Dismissed,
            };
        }

        _halfSent = Signal.None;
    }

    private void LookForExit()
    {
        _nextReap = Environment.TickCount64 + BetweenReaps;
        worker.Reap();
        if (worker.ExitCode is null || Descriptors.IsReadable(_messages))
        {
            return;
        }

        DrainOutput();
        var isInCall = _state is State.ClassicCall or State.ExtendedCall;
        if (isInCall && IsBetweenMessages && worker.WasKilledForMemory)
        {
            Host.WriteOutOfMemory();
        }

        _state = State.Exited;
    }

    private void DrainOutput()
    {
        if (IsBetweenMessages)
        {
            // Nothing may come before "ready", and a classic host knows only the real stderr.
            _stdout.Drain(toRealStderr: _state == State.Starting);
            _stderr.Drain(toRealStderr: _state is State.Starting or State.ClassicCall);
        }
    }
}
