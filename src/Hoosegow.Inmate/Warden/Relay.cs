using Hoosegow.Protocol;

namespace Hoosegow.Inmate;

/// <summary>
/// Moves bytes between the host and one worker, on one thread, so a fork bomb cannot starve it of threads. It writes
/// every message's kind itself and lets exactly one value through after it, so a worker cannot forge "ready".
/// </summary>
internal sealed class Relay(WorkerProcess worker, bool oneCall)
{
    // With its header, a chunk fills one of the engine's frames.
    private const int ChunkSize = (32 * 1024) - 16;
    private const int ChunksInLargestPipe = (1024 * 1024 / ChunkSize) + 1;
    private static readonly byte[] Input = new byte[64 * 1024];
    private static readonly byte[] Chunk = new byte[ChunkSize];
    private static readonly HostWriter Host = new();

    private readonly ValueScanner _scanner = new(ValueScanner.LargestValue, ValueScanner.DeepestValue + 1);
    private readonly int[] _outputs = [worker.Stdout, worker.Stderr];
    private State _state = State.Starting;
    private Signal _open = Signal.None;

    private enum State
    {
        Starting,
        Idle,
        ClassicCall,
        ExtendedCall,
        Spent,
        Ended,
    }

    /// <summary>Returns the container's exit code, or null when the worker has had its one call and another may follow.</summary>
    public int? Run()
    {
        try
        {
            return Pump();
        }
        finally
        {
            Host.Flush();
        }
    }

    private int? Pump()
    {
        int stdin = 0,
            messages = worker.Messages;
        var reapAt = 0L;
        Span<Libc.PollFd> fds = stackalloc Libc.PollFd[4];
        while (_state < State.Spent && Host.Flush())
        {
            // Output waits while a message is half sent, and a call waits until the worker is ready.
            fds[0] = new(messages);
            fds[1] = new(_open == Signal.None ? _outputs[0] : -1);
            fds[2] = new(_open == Signal.None ? _outputs[1] : -1);
            fds[3] = new(_state == State.Starting ? -1 : stdin);
            _ = Libc.poll(
                fds,
                fds.Length,
                messages < 0 ? 2
                    : _state == State.Idle ? 1000
                    : 20
            );

            if (fds[1].Happened != 0 || fds[2].Happened != 0)
            {
                DrainOutput();
            }

            if (fds[0].Happened != 0)
            {
                var count = Libc.Read(messages, Input);
                messages = count > 0 ? messages : -1;
                FromWorker(Input.AsSpan(0, count));
            }
            else if (fds[3].Happened != 0 && !FromHost())
            {
                stdin = -1;
            }
            else if (messages < 0 || Environment.TickCount64 > reapAt)
            {
                reapAt = Environment.TickCount64 + 10;
                if (worker.Reap() is { } exitCode && (messages < 0 || Libc.poll(fds[..1], 1, 0) == 0))
                {
                    DrainOutput();
                    if (
                        _open == Signal.None
                        && _state is State.ClassicCall or State.ExtendedCall
                        && worker.WasKilledForMemory
                    )
                    {
                        Host.WriteOutOfMemory();
                    }

                    return exitCode;
                }
            }
        }

        if (_state == State.Spent)
        {
            return null;
        }

        worker.Kill();
        DrainOutput();
        return 0;
    }

    private bool FromHost()
    {
        var count = Libc.Read(0, Input);
        if (count <= 0)
        {
            // A classic host closes stdin after its call. Any other host is gone, or wants the call stopped.
            worker.EndCalls();
            _state = _state == State.ClassicCall ? _state : State.Ended;
            return false;
        }

        if (_state == State.Idle)
        {
            _state = Input[0] == CallMessage.ExtendedMark ? State.ExtendedCall : State.ClassicCall;
            if (_state == State.ExtendedCall)
            {
                // Out before the worker sees a byte: the host repeats a call that was never accepted.
                Host.WriteAccepted();
                Host.Flush();
            }
        }

        worker.Send(Input.AsSpan(0, count));
        return true;
    }

    private void FromWorker(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty && _state < State.Spent)
        {
            if (_open == Signal.None)
            {
                Begin((Signal)bytes[0]);
                bytes = bytes[1..];
                continue;
            }

            var length = bytes.Length;
            try
            {
                length = _scanner.Scan(bytes);
            }
            catch (WireFormatException)
            {
                // The host's bounds are tighter, so it stops at the same byte or before, and tells the caller why.
                _state = State.Ended;
            }

            Host.Write(bytes[..length]);
            bytes = bytes[length..];
            if (_state != State.Ended && _scanner.IsComplete)
            {
                End();
            }
        }
    }

    private void Begin(Signal signal)
    {
        DrainOutput();
        if (signal == Signal.Ready && _state == State.Starting)
        {
            Host.WriteReady(oneCall);
            _state = State.Idle;
        }
        else if (Channel.KindOf(signal) is { } kind)
        {
            Host.WriteKind(kind);
            _scanner.Reset();
            _open = signal;
        }
        else
        {
            Host.WriteGarbage();
            _state = State.Ended;
        }
    }

    private void End()
    {
        if (_open == Signal.Yield)
        {
            // The worker waits for this, so that what it prints next cannot overtake the yield.
            Libc.Write(worker.Messages, [0]);
        }
        else if (_open is Signal.Return or Signal.Raise)
        {
            _state =
                _state != State.ExtendedCall ? State.Ended
                : oneCall ? State.Spent
                : State.Idle;
        }

        _open = Signal.None;
    }

    /// <summary>Forwards all that the pipes held on entry. A writer that never stops cannot keep it here.</summary>
    private void DrainOutput()
    {
        for (var i = 0; i < _outputs.Length && _open == Signal.None; i++)
        {
            var count = ChunkSize;
            for (var chunks = 0; count == ChunkSize && chunks < ChunksInLargestPipe && _outputs[i] >= 0; chunks++)
            {
                count = Libc.Read(_outputs[i], Chunk);
                if (count == 0)
                {
                    _outputs[i] = -1;
                }
                else if (count > 0)
                {
                    Forward(isStderr: i == 1, Chunk.AsSpan(0, count));
                }
            }
        }
    }

    private void Forward(bool isStderr, ReadOnlySpan<byte> bytes)
    {
        // Nothing may come before "ready", and a classic host knows only the real stderr.
        if (_state == State.Starting || (isStderr && _state == State.ClassicCall))
        {
            Libc.Write(2, bytes);
        }
        else
        {
            Host.WriteOutput(isStderr ? "stderr" : "stdout", bytes);
        }
    }
}
