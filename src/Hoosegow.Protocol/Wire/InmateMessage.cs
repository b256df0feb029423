namespace Hoosegow.Protocol.Wire;

/// <summary>One message from an inmate. docs/protocol.md gives the bytes of each.</summary>
internal abstract record InmateMessage;

internal sealed record StdoutMessage(byte[] Data) : InmateMessage;

internal sealed record StderrMessage(byte[] Data) : InmateMessage;

/// <param name="Values">Each is one whole MessagePack value.</param>
internal sealed record YieldMessage(byte[][] Values) : InmateMessage;

internal sealed record CheckpointMessage(byte[] Value) : InmateMessage;

/// <summary>The last message of a call.</summary>
internal abstract record ResultMessage : InmateMessage
{
    /// <summary>Null unless the call had <see cref="CallTerms"/>.</summary>
    public CallUsage? Usage { get; init; }
}

/// <summary>What the warden measured of one call, with its children.</summary>
internal sealed record CallUsage(TimeSpan CpuTime, long PeakBytes);

internal sealed record ReturnMessage(byte[] Value) : ResultMessage;

internal sealed record RaiseMessage(string Class, string Message, string[] Backtrace, bool OutOfMemory) : ResultMessage;

/// <summary>A command has ended.</summary>
/// <param name="Code">128 plus the signal, if one ended it.</param>
/// <param name="Signal">That signal.</param>
/// <param name="Problem">Why it never ran. The code is then 127 for a missing program, and otherwise 126.</param>
internal sealed record ExitMessage(int Code, int? Signal = null, string? Problem = null) : ResultMessage;

/// <summary>The warden has ended the call at a limit: on processor time, or else on the wall clock.</summary>
internal sealed record LimitMessage(bool IsCpu) : ResultMessage;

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
