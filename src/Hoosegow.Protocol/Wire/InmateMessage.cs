namespace Hoosegow.Protocol.Wire;

/// <summary>One message from an inmate. docs/protocol.md gives the bytes of each.</summary>
internal abstract record InmateMessage;

internal sealed record StdoutMessage(byte[] Data) : InmateMessage;

internal sealed record StderrMessage(byte[] Data) : InmateMessage;

/// <param name="Values">Each is one whole MessagePack value.</param>
internal sealed record YieldMessage(byte[][] Values) : InmateMessage;

internal sealed record CheckpointMessage(byte[] Value) : InmateMessage;

internal sealed record ReturnMessage(byte[] Value) : InmateMessage;

internal sealed record RaiseMessage(string Class, string Message, string[] Backtrace, bool OutOfMemory) : InmateMessage;

internal sealed record ReadyMessage(int Protocol, string[] Supports) : InmateMessage
{
    public const int CurrentProtocol = 1;
}

internal sealed record AcceptedMessage : InmateMessage;

/// <summary>The call left something running, so the container should not take another.</summary>
internal sealed record RetireMessage : InmateMessage;

/// <summary>An output file, or the runner's reason for leaving it behind.</summary>
internal sealed record FileMessage(string Name, byte[] Data, string? Refused, bool IsExecutable) : InmateMessage;

/// <summary>Asks for a host function. Each argument is one whole MessagePack value.</summary>
/// <param name="Number">The runner's choice, which the <see cref="AnswerMessage"/> repeats.</param>
/// <param name="Function">Its name.</param>
/// <param name="Arguments">Those given by position.</param>
/// <param name="NamedArguments">Those given by name.</param>
/// <param name="Size">Of the whole request, in bytes.</param>
internal sealed record RequestMessage(
    long Number,
    string Function,
    byte[][] Arguments,
    Dictionary<string, byte[]> NamedArguments,
    int Size
) : InmateMessage
{
    public const int MaxArguments = 256;
}

internal sealed record UnknownMessage(int Size) : InmateMessage;
