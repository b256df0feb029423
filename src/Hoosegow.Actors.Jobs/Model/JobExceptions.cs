using System.Runtime.Serialization;

// .NET has given up this way of serializing exceptions, but it is the only one that Akka knows.
#pragma warning disable SYSLIB0051

namespace Hoosegow.Actors.Jobs;

/// <summary>The id belongs to a job with a different call.</summary>
[Serializable]
public sealed class JobConflictException : Exception
{
    internal JobConflictException(string id)
        : base($"The job '{id}' exists with a different call. Choose another id.") { }

    private JobConflictException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}

/// <summary>The database failed, so nothing was acknowledged. Repeating the request is safe.</summary>
[Serializable]
public sealed class JobStoreException : Exception
{
    internal JobStoreException(string message, Exception? inner = null)
        : base(message, inner) { }

    private JobStoreException(SerializationInfo info, StreamingContext context)
        : base(info, context) { }
}
