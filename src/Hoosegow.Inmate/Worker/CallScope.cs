using System.Text;
using PolyType;

namespace Hoosegow.Inmate;

/// <summary>
/// One call, as its threads and tasks see it. Once it has ended, what they still print to the console or yield is
/// dropped, so it cannot pass for the next call's.
/// </summary>
internal sealed class CallScope : IDisposable
{
    private static readonly AsyncLocal<CallScope?> Current = new();
    private readonly Lock _gate = new();
    private bool _ended;

    /// <summary>What an earlier attempt of this call saved, or empty.</summary>
    public ReadOnlyMemory<byte> LastCheckpoint { get; private init; }

    public static CallScope Enter(ReadOnlyMemory<byte> lastCheckpoint = default) =>
        Current.Value = new CallScope { LastCheckpoint = lastCheckpoint };

    public static void CaptureConsole()
    {
        Console.SetOut(Open(1));
        Console.SetError(Open(2));

        static StreamWriter Open(int fd) =>
            new(new ScopedStream(fd), new UTF8Encoding(false), 4096) { AutoFlush = true };
    }

    public void Yield(params (object? Value, ITypeShape Shape)[] values) =>
        Send(Channel.Encode(Signal.Yield, (ref writer) =>
            {
                writer.WriteArrayHeader(values.Length);
                foreach (var (value, shape) in values)
                {
                    Protocol.ValueCodec.Write(ref writer, value, shape);
                }
            }));

    public void Send(ReadOnlyMemory<byte> message)
    {
        lock (_gate)
        {
            if (!_ended)
            {
                Channel.Send(message.Span);
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _ended = true;
        }

        Current.Value = null;
    }

    private sealed class ScopedStream(int fd) : Stream
    {
        public override bool CanRead => false;

        public override bool CanSeek => false;

        public override bool CanWrite => true;

        public override long Length => throw new NotSupportedException();

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            if (Current.Value is not { } scope)
            {
                Libc.Write(fd, buffer);
                return;
            }

            lock (scope._gate)
            {
                if (!scope._ended)
                {
                    Libc.Write(fd, buffer);
                }
            }
        }

        public override void Flush() { }

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
