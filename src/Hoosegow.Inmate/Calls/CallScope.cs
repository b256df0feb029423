using System.Text;
using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using PolyType;

namespace Hoosegow.Inmate.Calls;

/// <summary>
/// One call, as its threads and tasks see it. Once it has ended, what they still print to the console or yield is
/// dropped, so it cannot pass for the next call's.
/// </summary>
internal sealed class CallScope : IDisposable
{
    private static readonly AsyncLocal<CallScope?> Current = new();
    private readonly Lock _gate = new();
    private readonly CallOptions? _options;
    private HostRequests? _host;
    private bool _ended;

    private CallScope(CallOptions? options) => _options = options;

    /// <summary>What an earlier attempt of this call saved, or empty.</summary>
    public ReadOnlyMemory<byte> LastCheckpoint => _options?.Checkpoint ?? default;

    /// <summary>Made while the arguments are bound, and only for a method that wants it.</summary>
    public HostRequests Host => _host ??= new HostRequests(_options, this);

    public static CallScope Enter(CallOptions? options) => Current.Value = new CallScope(options);

    public static void CaptureConsole()
    {
        Console.SetOut(OpenWriter(Descriptors.Stdout));
        Console.SetError(OpenWriter(Descriptors.Stderr));
    }

    public void Yield(params (object? Value, ITypeShape Shape)[] values)
    {
        var message = Channel.Encode(Signal.Yield, (ref writer) =>
        {
            writer.WriteArrayHeader(values.Length);
            foreach (var (value, shape) in values)
            {
                ValueCodec.Write(ref writer, value, shape);
            }
        });
        Send(message);
    }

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

        _host?.End();
        Current.Value = null;
    }

    private static StreamWriter OpenWriter(int fd)
    {
        var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        return new StreamWriter(new ScopedStream(fd), encoding, bufferSize: 4096) { AutoFlush = true };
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
                Descriptors.Write(fd, buffer);
                return;
            }

            lock (scope._gate)
            {
                if (!scope._ended)
                {
                    Descriptors.Write(fd, buffer);
                }
            }
        }

        public override void Flush() { }

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
