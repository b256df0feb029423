using System.Text;
using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden;

/// <summary>
/// Writes messages to the real stdout, gathering small ones into one write. It spells out the few encodings that it
/// needs, so that the warden starts without loading a serializer.
/// </summary>
internal sealed class HostWriter
{
    // The first three are combined with a count.
    private const byte ShortMap = 0x80;
    private const byte ShortArray = 0x90;
    private const byte ShortText = 0xa0;
    private const byte Nil = 0xc0;
    private const byte NeverUsed = 0xc1;
    private const byte True = 0xc3;
    private const byte BytesWith16BitLength = 0xc5;

    private readonly byte[] _buffer = new byte[128 * 1024];
    private int _length;
    private bool _hostIsThere = true;

    public void WriteKind(string kind)
    {
        Write([ShortArray | 2]);
        WriteShortText(kind);
    }

    public void WriteOutput(string kind, ReadOnlySpan<byte> data)
    {
        WriteKind(kind);
        Write([BytesWith16BitLength, (byte)(data.Length >> 8), (byte)data.Length]);
        Write(data);
    }

    public void WriteReady(Level level)
    {
        WriteKind("ready");
        Write([ShortMap | 2]);
        WriteShortText("protocol");
        Write([ReadyMessage.CurrentProtocol]);
        WriteShortText("supports");
        Write([ShortArray | 4]);
        WriteShortText("files");
        WriteShortText(Features.NamedArguments);
        WriteShortText(Features.HostFunctions);
        WriteShortText(level == Level.Process ? "process" : "shared");
    }

    public void WriteAccepted()
    {
        WriteKind("accepted");
        Write([Nil]);
    }

    public void WriteOutOfMemory()
    {
        WriteKind("raise");
        Write([ShortMap | 1]);
        WriteShortText("out_of_memory");
        Write([True]);
    }

    /// <summary>Tells the host that the worker wrote nonsense, by the one byte that MessagePack never uses.</summary>
    public void WriteGarbage() => Write([NeverUsed]);

    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (_length + bytes.Length > _buffer.Length)
        {
            TryFlush();
        }

        bytes.CopyTo(_buffer.AsSpan(_length));
        _length += bytes.Length;
    }

    /// <summary>Returns false once the host is gone.</summary>
    public bool TryFlush()
    {
        _hostIsThere &= Descriptors.Write(Descriptors.Stdout, _buffer.AsSpan(0, _length));
        _length = 0;
        return _hostIsThere;
    }

    private void WriteShortText(string text)
    {
        Span<byte> bytes = stackalloc byte[32];
        bytes[0] = (byte)(ShortText | text.Length);
        var length = Encoding.ASCII.GetBytes(text, bytes[1..]);
        Write(bytes[..(1 + length)]);
    }
}
