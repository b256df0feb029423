namespace Hoosegow.Actors.Calls;

/// <summary>Something on the host that a call lets its inmate ask.</summary>
internal abstract class HostFunction
{
    /// <summary>Runs on the thread pool, and gives a value that is yet to be encoded.</summary>
    /// <param name="request">What the inmate asked.</param>
    /// <param name="cancellation">Cancelled when the call ends.</param>
    public abstract Task<object?> InvokeAsync(HostRequest request, CancellationToken cancellation);
}

/// <summary>All that the inmate learns from a host function.</summary>
/// <param name="Value">Nil beside an error.</param>
/// <param name="Error">Why there is no value, or null.</param>
internal sealed record HostAnswer(PackedValue Value, string? Error = null)
{
    public static HostAnswer Failure(string error) => new(PackedValue.Nil, error);
}
