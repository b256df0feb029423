using System.Buffers;
using System.Diagnostics.CodeAnalysis;

namespace Hoosegow.Protocol;

/// <summary>
/// Turns an inmate's stdout, in chunks of any size, into messages. It holds only the received part of one message,
/// and throws nothing but <see cref="WireFormatException"/>, after which it must not be used again.
/// </summary>
internal sealed class WireReader(long maxMessageBytes, int maxNesting)
{
    // A yielded value sits two levels down: ["yield", [value]].
    private readonly ValueScanner _scanner = new(maxMessageBytes, maxNesting + 2);
    private readonly ArrayBufferWriter<byte> _partial = new();

    public bool IsInsideMessage => _partial.WrittenCount > 0;

    /// <summary>Takes bytes off <paramref name="input"/> until a message is whole. The message owns its data.</summary>
    public bool TryRead(ref ReadOnlyMemory<byte> input, [NotNullWhen(true)] out InmateMessage? message)
    {
        message = null;
        if (input.IsEmpty)
        {
            return false;
        }

        if (!IsInsideMessage && input.Span[0] is not ((> 0x90 and <= 0x9f) or 0xdc or 0xdd))
        {
            throw new WireFormatException(
                $"a message must be an array, but this one starts with the byte {input.Span[0]:X2}"
            );
        }

        var bytes = input[.._scanner.Scan(input.Span)];
        input = input[bytes.Length..];
        if (IsInsideMessage || !_scanner.IsComplete)
        {
            _partial.Write(bytes.Span);
            bytes = _partial.WrittenMemory;
        }

        if (!_scanner.IsComplete)
        {
            return false;
        }

        message = MessageParser.Parse(bytes);
        if (message is ReturnMessage && _scanner.Depth > maxNesting + 1)
        {
            throw new WireFormatException("the result is nested more deeply than the nesting limit allows");
        }

        _partial.ResetWrittenCount();
        _scanner.Reset();
        return true;
    }
}
