using Code = Nerdbank.MessagePack.MessagePackCode;

namespace Hoosegow.Protocol.Wire;

/// <summary>
/// Finds where one MessagePack value ends in a stream that is split anywhere. It looks at each byte at most once,
/// does not recurse, and keeps nothing but a counter for each open level, so no length field can make it allocate.
/// </summary>
internal sealed class ValueScanner(long maxBytes, int maxDepth)
{
    /// <summary>No configuration allows a larger value, so a header that declares more is garbage.</summary>
    public const long LargestValue = (1L << 30) + (1 << 20);

    /// <summary>The deepest nesting that can be configured. Decoders recurse, and this much fits any stack.</summary>
    public const int DeepestValue = 500;

    // Not a Stack<long>, which a new process would have to compile.
    private long[] _outer = new long[8];
    private int _level;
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
        _level = 0;
        _items = 1;
        _owed = 1;
        _payload = 0;
        _size = 0;
        _lengthBytes = 0;
        Depth = 0;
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
            _items = _outer[--_level];
        }

        _items--;
        _owed--;
        _code = code;
        _lengthBytes = SizeOfLengthField(code);
        _length = _lengthBytes == 0 ? ImpliedLength(code) : 0;
    }

    private static int SizeOfLengthField(byte code) =>
        code switch
        {
            Code.Bin8 or Code.Ext8 or Code.Str8 => 1,
            Code.Bin16 or Code.Ext16 or Code.Str16 or Code.Array16 or Code.Map16 => 2,
            Code.Bin32 or Code.Ext32 or Code.Str32 or Code.Array32 or Code.Map32 => 4,
            _ => 0,
        };

    /// <summary>The length that a code without a length field stands for, in bytes or in entries.</summary>
    private static int ImpliedLength(byte code) =>
        code switch
        {
            >= Code.MinFixMap and <= Code.MaxFixMap => code - Code.MinFixMap,
            >= Code.MinFixArray and <= Code.MaxFixArray => code - Code.MinFixArray,
            >= Code.MinFixStr and <= Code.MaxFixStr => code - Code.MinFixStr,
            Code.Int8 or Code.UInt8 or Code.FixExt1 => 1,
            Code.Int16 or Code.UInt16 or Code.FixExt2 => 2,
            Code.Int32 or Code.UInt32 or Code.Float32 or Code.FixExt4 => 4,
            Code.Int64 or Code.UInt64 or Code.Float64 or Code.FixExt8 => 8,
            Code.FixExt16 => 16,
            Code.NeverUsed => throw new WireFormatException("the byte C1 is not MessagePack"),
            _ => 0,
        };

    private void EndHeader()
    {
        switch (_code)
        {
            case (>= Code.MinFixMap and <= Code.MaxFixMap) or Code.Map16 or Code.Map32:
                Open(items: 2 * _length);
                break;
            case (>= Code.MinFixArray and <= Code.MaxFixArray) or Code.Array16 or Code.Array32:
                Open(items: _length);
                break;
            case (>= Code.FixExt1 and <= Code.FixExt16) or Code.Ext8 or Code.Ext16 or Code.Ext32:
                // A byte for the extension's type comes before its data.
                _payload = 1 + _length;
                break;
            default:
                _payload = _length;
                break;
        }

        CheckSize();
    }

    private void CheckSize()
    {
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
        if (_level == _outer.Length)
        {
            _outer = [.. _outer, .. new long[_level]];
        }

        _outer[_level++] = _items;
        _items = items;
        _owed += items;
        Depth = Math.Max(Depth, _level);
        if (Depth > maxDepth)
        {
            throw new WireFormatException("a value is nested more deeply than the nesting limit allows");
        }
    }
}
