namespace Hoosegow.Actors;

/// <summary>A call did not return, and its value was asked for.</summary>
public abstract class CallFailedException : Exception
{
    private protected CallFailedException(CallResult result)
        : base(result.Message) => Result = result;

    /// <summary>The whole result.</summary>
    public CallResult Result { get; }

    internal static CallFailedException For(CallResult result) =>
        result.Status switch
        {
            CallStatus.Raised => new CallRaisedException(result),
            CallStatus.Crashed => new CallCrashedException(result),
            CallStatus.TimedOut => new CallTimedOutException(result),
            CallStatus.OutOfMemory => new CallOutOfMemoryException(result),
            CallStatus.OutputLimit => new CallOutputLimitException(result),
            CallStatus.ProtocolError => new CallProtocolException(result),
            CallStatus.Cancelled => new CallCancelledException(result),
            CallStatus.Rejected => new CallRejectedException(result),
            _ => new CallUnavailableException(result),
        };
}

/// <summary>The call ended as <see cref="CallStatus.Raised"/>.</summary>
public sealed class CallRaisedException(CallResult result) : CallFailedException(result);

/// <summary>The call ended as <see cref="CallStatus.Crashed"/>.</summary>
public sealed class CallCrashedException(CallResult result) : CallFailedException(result);

/// <summary>The call ended as <see cref="CallStatus.TimedOut"/>.</summary>
public sealed class CallTimedOutException(CallResult result) : CallFailedException(result);

/// <summary>The call ended as <see cref="CallStatus.OutOfMemory"/>.</summary>
public sealed class CallOutOfMemoryException(CallResult result) : CallFailedException(result);

/// <summary>The call ended as <see cref="CallStatus.OutputLimit"/>.</summary>
public sealed class CallOutputLimitException(CallResult result) : CallFailedException(result);

/// <summary>The call ended as <see cref="CallStatus.ProtocolError"/>.</summary>
public sealed class CallProtocolException(CallResult result) : CallFailedException(result);

/// <summary>The call ended as <see cref="CallStatus.Cancelled"/>.</summary>
public sealed class CallCancelledException(CallResult result) : CallFailedException(result);

/// <summary>The call ended as <see cref="CallStatus.Rejected"/>.</summary>
public sealed class CallRejectedException(CallResult result) : CallFailedException(result);

/// <summary>The call ended as <see cref="CallStatus.Unavailable"/>.</summary>
public sealed class CallUnavailableException(CallResult result) : CallFailedException(result);
