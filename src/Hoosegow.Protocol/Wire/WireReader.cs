using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Wire;

/// <summary>
/// Turns an inmate's stdout, in chunks of any size, into messages. It holds only the received part of one message,
/// and throws nothing but <see cref="WireFormatException"/>, after which it must not be used again.
/// </summary>
internal sealed class WireReader(long maxMessageBytes, int maxNesting)
{
    // How far down a value sits in ["return", value], in ["yield", [value]] and in ["host", [1, "f", [value], {}]].
    private const int DepthOfResult = 1;
    private const int DepthOfYield = 2;
    private const int DepthOfArgument = 3;

    private readonly ValueScanner _scanner = new(maxMessageBytes, maxNesting + DepthOfArgument);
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

        if (!IsInsideMessage && !CanStartMessage(input.Span[0]))
        {
            throw new WireFormatException(
                $"a message must be an array, but this one starts with the byte {input.Span[0]:X2}"
            );
        }

        var length = _scanner.Scan(input.Span);
        var bytes = input[..length];
        input = input[length..];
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
        if (_scanner.Depth > maxNesting + DepthOfValuesIn(message))
        {
            throw new WireFormatException("a value is nested more deeply than the nesting limit allows");
        }

        _partial.ResetWrittenCount();
        _scanner.Reset();
        return true;
    }

    private static int DepthOfValuesIn(InmateMessage message) =>
        message switch
        {
            ReturnMessage => DepthOfResult,
            RequestMessage => DepthOfArgument,
            _ => DepthOfYield,
        };

    /// <summary>Whether the byte starts an array that is not known to be empty.</summary>
    private static bool CanStartMessage(byte code) =>
        code
            is (> MessagePackCode.MinFixArray and <= MessagePackCode.MaxFixArray)
                or MessagePackCode.Array16
                or MessagePackCode.Array32;
}
