namespace Hoosegow.Protocol.Wire;

/// <summary>The bytes are not the protocol. The message never quotes the inmate's text.</summary>
internal class WireFormatException(string message) : Exception(message);

/// <summary>A message that is well formed so far is larger than its reader allows.</summary>
internal sealed class MessageTooLargeException(long size)
    : WireFormatException($"a message of at least {size} bytes is over the limit")
{
    public long Size { get; } = size;
}
