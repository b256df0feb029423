using System.Text;

namespace Hoosegow.Inmate;

/// <summary>
/// Writes messages to the real stdout, gathering small ones into one write. It spells out the few encodings that it
/// needs, so that the warden starts without loading a serializer.
/// </summary>
internal sealed class HostWriter
{
    private readonly byte[] _buffer = new byte[128 * 1024];
    private int _length;
    private bool _hostIsThere = true;

    public void WriteKind(string kind)
    {
        Write([0x92]);
        WriteShortText(kind);
    }

    public void WriteOutput(string kind, ReadOnlySpan<byte> data)
    {
        WriteKind(kind);
        Write([0xc5, (byte)(data.Length >> 8), (byte)data.Length]);
        Write(data);
    }

    public void WriteReady(bool processIsolation)
    {
        WriteKind("ready");
        Write([0x82]);
        WriteShortText("protocol");
        Write([Protocol.ReadyMessage.CurrentProtocol]);
        WriteShortText("supports");
        Write([0x92]);
        WriteShortText("files");
        WriteShortText(processIsolation ? "process" : "shared");
    }

    public void WriteAccepted()
    {
        WriteKind("accepted");
        Write([0xc0]);
    }

    public void WriteOutOfMemory()
    {
        WriteKind("raise");
        Write([0x81]);
        WriteShortText("out_of_memory");
        Write([0xc3]);
    }

    /// <summary>Passes on the fact that the worker wrote nonsense, as the one byte that MessagePack never uses.</summary>
    public void WriteGarbage() => Write([0xc1]);

    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (_length + bytes.Length > _buffer.Length)
        {
            Flush();
        }

        bytes.CopyTo(_buffer.AsSpan(_length));
        _length += bytes.Length;
    }

    /// <summary>Returns false once the host is gone.</summary>
    public bool Flush()
    {
        _hostIsThere &= Libc.Write(1, _buffer.AsSpan(0, _length));
        _length = 0;
        return _hostIsThere;
    }

    private void WriteShortText(string text)
    {
        Span<byte> bytes = stackalloc byte[32];
        bytes[0] = (byte)(0xa0 | text.Length);
        Write(bytes[..(1 + Encoding.ASCII.GetBytes(text, bytes[1..]))]);
    }
}
