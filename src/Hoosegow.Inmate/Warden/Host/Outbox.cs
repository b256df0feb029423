using System.Buffers.Binary;
using System.Text;
using Hoosegow.Inmate.Linux;
using Code = Nerdbank.MessagePack.MessagePackCode;

namespace Hoosegow.Inmate.Warden.Host;

/// <summary>
/// The real stdout. It gathers small messages into one write, and spells out the few encodings that it needs, so that
/// the warden starts without loading a serializer.
/// </summary>
internal sealed class Outbox
{
    private readonly byte[] _buffer = new byte[128 * 1024];
    private int _length;
    private bool _hostIsThere = true;

    public bool IsEmpty => _length == 0;

    /// <summary>For at most 15 elements.</summary>
    public void WriteArrayHeader(int count) => Write([(byte)(Code.MinFixArray | count)]);

    /// <summary>For at most 15 keys.</summary>
    public void WriteMapHeader(int count) => Write([(byte)(Code.MinFixMap | count)]);

    public void WriteBytesHeader(int length) => WriteHeader(Code.Bin32, length);

    public void WriteFlag(bool flag) => Write([flag ? Code.True : Code.False]);

    public void WriteNumber(long number)
    {
        if (number is >= 0 and <= Code.MaxFixInt)
        {
            Write([(byte)number]);
            return;
        }

        Span<byte> bytes = stackalloc byte[1 + sizeof(long)];
        bytes[0] = Code.Int64;
        BinaryPrimitives.WriteInt64BigEndian(bytes[1..], number);
        Write(bytes);
    }

    public void WriteText(string text)
    {
        const int MostOnStack = 256;
        var length = Encoding.UTF8.GetByteCount(text);
        var bytes = length <= MostOnStack ? stackalloc byte[length] : new byte[length];
        Encoding.UTF8.GetBytes(text, bytes);
        if (length <= Code.MaxFixStr - Code.MinFixStr)
        {
            Write([(byte)(Code.MinFixStr | length)]);
        }
        else
        {
            WriteHeader(Code.Str32, length);
        }

        Write(bytes);
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (_length + bytes.Length > _buffer.Length)
        {
            TryFlush();
        }

        if (bytes.Length > _buffer.Length)
        {
            _hostIsThere &= Descriptors.Write(Descriptors.Stdout, bytes);
            return;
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

    private void WriteHeader(byte code, int length)
    {
        Span<byte> bytes = stackalloc byte[1 + sizeof(int)];
        bytes[0] = code;
        BinaryPrimitives.WriteInt32BigEndian(bytes[1..], length);
        Write(bytes);
    }
}
