namespace Hoosegow.Protocol;

/// <summary>
/// Finds where one MessagePack value ends in a stream that is split anywhere. It looks at each byte at most once,
/// does not recurse, and keeps nothing but a counter for each open level, so no length field can make it allocate.
/// </summary>
internal sealed class ValueScanner(long maxBytes, int maxDepth)
{
    /// <summary>No configuration allows a larger value, so a header that declares more is garbage.</summary>
    public const long LargestValue = (1L << 30) + (1 << 20);

    /// <summary>The deepest nesting that can be configured. Decoders recurse, and this much fits any thread's stack.</summary>
    public const int DeepestValue = 500;

    private readonly Stack<long> _outer = new();
    private long _items = 1; // values still to begin at the current level
    private long _owed = 1; // the same over all levels; each needs at least one byte
    private long _payload; // bytes left of the current scalar
    private long _size;
    private byte _code;
    private int _lengthBytes; // bytes left of the current length field
    private long _length;

    public bool IsComplete => _owed == 0 && _payload == 0 && _lengthBytes == 0;

    /// <summary>The least number of bytes that the value still needs, by what its headers have declared.</summary>
    public long BytesOwed => _payload + _owed;

    /// <summary>The deepest nesting met so far. A scalar has depth 0.</summary>
    public int Depth { get; private set; }

    public void Reset()
    {
        _outer.Clear();
        (_items, _owed, _payload, _size, _lengthBytes, Depth) = (1, 1, 0, 0, 0, 0);
    }

    /// <summary>Returns how many of the bytes belong to the value.</summary>
    /// <exception cref="WireFormatException">The bytes are not MessagePack, or pass a bound.</exception>
    public int Scan(ReadOnlySpan<byte> bytes)
    {
        var position = 0;
        while (position < bytes.Length && !IsComplete)
        {
            if (_payload > 0)
            {
                var skipped = (int)Math.Min(_payload, bytes.Length - position);
                _payload -= skipped;
                _size += skipped;
                position += skipped;
                continue;
            }

            var next = bytes[position++];
            _size++;
            if (_lengthBytes == 0)
            {
                Begin(next);
            }
            else
            {
                _length = (_length << 8) | next;
                _lengthBytes--;
            }

            if (_lengthBytes == 0)
            {
                EndHeader();
            }
        }

        return position;
    }

    private void Begin(byte code)
    {
        while (_items == 0)
        {
            _items = _outer.Pop();
        }

        _items--;
        _owed--;
        _code = code;
        (_lengthBytes, _length) = code switch
        {
            <= 0x7f or >= 0xe0 or 0xc0 or 0xc2 or 0xc3 => (0, 0),
            <= 0x9f => (0, code & 0x0f),
            <= 0xbf => (0, code & 0x1f),
            0xc1 => throw new WireFormatException("the byte C1 is not MessagePack"),
            0xc4 or 0xc7 or 0xd9 => (1, 0),
            0xc5 or 0xc8 or 0xda or 0xdc or 0xde => (2, 0),
            0xc6 or 0xc9 or 0xdb or 0xdd or 0xdf => (4, 0),
            0xca or 0xcb => (0, 4 << (code - 0xca)),
            <= 0xd3 => (0, 1 << (code & 3)),
            _ => (0, 1 + (1 << (code - 0xd4))),
        };
    }

    private void EndHeader()
    {
        switch (_code)
        {
            case (>= 0x80 and <= 0x8f) or 0xde or 0xdf:
                Open(2 * _length);
                break;
            case (>= 0x90 and <= 0x9f) or 0xdc or 0xdd:
                Open(_length);
                break;
            default:
                _payload = _code is >= 0xc7 and <= 0xc9 ? _length + 1 : _length;
                break;
        }

        var atLeast = _size + BytesOwed;
        if (atLeast > LargestValue)
        {
            throw new WireFormatException($"a header declares {atLeast} bytes, more than any message can hold");
        }

        if (atLeast > maxBytes)
        {
            throw new MessageTooLargeException(atLeast);
        }
    }

    private void Open(long items)
    {
        _outer.Push(_items);
        _items = items;
        _owed += items;
        Depth = Math.Max(Depth, _outer.Count);
        if (Depth > maxDepth)
        {
            throw new WireFormatException("a value is nested more deeply than the nesting limit allows");
        }
    }
}
