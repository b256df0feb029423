namespace Hoosegow.Actors;

/// <summary>How many containers and calls there may be, and how long anything waits.</summary>
public sealed class PoolOptions
{
    internal PoolOptions() { }

    /// <summary>Containers that are kept started ahead of calls, and as many for commands while they come.</summary>
    public int Warm { get; set; }

    /// <summary>Calls that run at once. The pool grows to this with demand.</summary>
    public int MaxConcurrentCalls { get; set; }

    /// <summary>Containers that start at once. Too many make every start slower.</summary>
    public int MaxConcurrentStarts { get; set; }

    /// <summary>Calls that may wait beyond those that can run. More are rejected at once.</summary>
    public int MaxQueuedCalls { get; set; }

    /// <summary>In process and shared isolation, a container is replaced after this many calls.</summary>
    public int MaxCallsPerContainer { get; set; }

    /// <summary>How long a call may wait for a container. The time to build the image does not count.</summary>
    public TimeSpan QueueTimeout { get; set; }

    /// <summary>How long a container may take to start, and its runner to become ready.</summary>
    public TimeSpan StartTimeout { get; set; }

    /// <summary>Containers beyond the warm ones are removed after this long without a call.</summary>
    public TimeSpan IdleTimeout { get; set; }

    /// <summary>How long running calls get to finish at shutdown.</summary>
    public TimeSpan DrainTimeout { get; set; }
}
