namespace Hoosegow.Actors.Jobs;

/// <summary>The id belongs to a job with a different call.</summary>
public sealed class JobConflictException : Exception
{
    internal JobConflictException(string id)
        : base($"The job '{id}' exists with a different call. Choose another id.") { }
}

/// <summary>The database failed, so nothing was acknowledged. Repeating the request is safe.</summary>
public sealed class JobStoreException : Exception
{
    internal JobStoreException(string message, Exception? inner = null)
        : base(message, inner) { }
}
