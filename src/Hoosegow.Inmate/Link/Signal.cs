namespace Hoosegow.Inmate.Link;

/// <summary>The byte that starts each message to the warden. One MessagePack value follows all but Ready.</summary>
internal enum Signal : byte
{
    None,
    Ready,
    Yield,
    Checkpoint,
    File,
    Retire,
    Return,
    Raise,
    Host,
}

internal static class SignalKinds
{
    /// <summary>The kind of message that the host gets for a signal. Null if the worker may not send it one.</summary>
    public static string? Kind(this Signal signal) =>
        signal switch
        {
            Signal.Yield => "yield",
            Signal.Checkpoint => "checkpoint",
            Signal.File => "file",
            Signal.Retire => "retire",
            Signal.Return => "return",
            Signal.Raise => "raise",
            Signal.Host => "host",
            _ => null,
        };
}
