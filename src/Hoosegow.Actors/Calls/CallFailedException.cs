using System.Runtime.Serialization;

// .NET has given up this way of serializing exceptions, but it is the only one that Akka knows.
#pragma warning disable SYSLIB0051, CS0672

namespace Hoosegow.Actors;

/// <summary>A call did not return, and its value was asked for.</summary>
[Serializable]
public abstract class CallFailedException : Exception
{
    private protected CallFailedException(CallResult result)
        : base(result.Message) => Result = result;

    private protected CallFailedException(SerializationInfo info, StreamingContext context)
        : base(info, context) => Result = (CallResult)info.GetValue(nameof(Result), typeof(CallResult))!;

    /// <summary>The whole result.</summary>
    public CallResult Result { get; }

    /// <summary>For Akka, which serializes the exception of a <c>Status.Failure</c> this way.</summary>
    public override void GetObjectData(SerializationInfo info, StreamingContext context)
    {
        base.GetObjectData(info, context);
        info.AddValue(nameof(Result), Result);
    }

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
[Serializable]
public sealed class CallRaisedException : CallFailedException
{
    /// <inheritdoc cref="CallRaisedException"/>
    public CallRaisedException(CallResult result)
        : base(result) { }

    private CallRaisedException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}

/// <summary>The call ended as <see cref="CallStatus.Crashed"/>.</summary>
[Serializable]
public sealed class CallCrashedException : CallFailedException
{
    /// <inheritdoc cref="CallCrashedException"/>
    public CallCrashedException(CallResult result)
        : base(result) { }

    private CallCrashedException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}

/// <summary>The call ended as <see cref="CallStatus.TimedOut"/>.</summary>
[Serializable]
public sealed class CallTimedOutException : CallFailedException
{
    /// <inheritdoc cref="CallTimedOutException"/>
    public CallTimedOutException(CallResult result)
        : base(result) { }

    private CallTimedOutException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}

/// <summary>The call ended as <see cref="CallStatus.OutOfMemory"/>.</summary>
[Serializable]
public sealed class CallOutOfMemoryException : CallFailedException
{
    /// <inheritdoc cref="CallOutOfMemoryException"/>
    public CallOutOfMemoryException(CallResult result)
        : base(result) { }

    private CallOutOfMemoryException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}

/// <summary>The call ended as <see cref="CallStatus.OutputLimit"/>.</summary>
[Serializable]
public sealed class CallOutputLimitException : CallFailedException
{
    /// <inheritdoc cref="CallOutputLimitException"/>
    public CallOutputLimitException(CallResult result)
        : base(result) { }

    private CallOutputLimitException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}

/// <summary>The call ended as <see cref="CallStatus.ProtocolError"/>.</summary>
[Serializable]
public sealed class CallProtocolException : CallFailedException
{
    /// <inheritdoc cref="CallProtocolException"/>
    public CallProtocolException(CallResult result)
        : base(result) { }

    private CallProtocolException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}

/// <summary>The call ended as <see cref="CallStatus.Cancelled"/>.</summary>
[Serializable]
public sealed class CallCancelledException : CallFailedException
{
    /// <inheritdoc cref="CallCancelledException"/>
    public CallCancelledException(CallResult result)
        : base(result) { }

    private CallCancelledException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}

/// <summary>The call ended as <see cref="CallStatus.Rejected"/>.</summary>
[Serializable]
public sealed class CallRejectedException : CallFailedException
{
    /// <inheritdoc cref="CallRejectedException"/>
    public CallRejectedException(CallResult result)
        : base(result) { }

    private CallRejectedException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}

/// <summary>The call ended as <see cref="CallStatus.Unavailable"/>.</summary>
[Serializable]
public sealed class CallUnavailableException : CallFailedException
{
    /// <inheritdoc cref="CallUnavailableException"/>
    public CallUnavailableException(CallResult result)
        : base(result) { }

    private CallUnavailableException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}
