namespace Hoosegow.Actors;

/// <summary>What one call may use. All of it but CPU time is enforced outside the container.</summary>
public sealed class LimitOptions
{
    /// <summary>The engine's own minimum.</summary>
    internal const long LeastMemory = 6 * 1024 * 1024;

    /// <summary>The most for arguments, a result or files, since such a value is held in one array.</summary>
    internal const long LargestValue = 512 * 1024 * 1024;

    internal LimitOptions() { }

    /// <summary>From when a container takes the call. Null lifts the limit.</summary>
    public TimeSpan? Timeout { get; set; }

    /// <summary>
    /// The processor time of a call and its children, or null for no limit. The container's warden enforces it, and a
    /// call is rejected where there is none that can.
    /// </summary>
    public TimeSpan? CpuTime { get; set; }

    /// <summary>The container's memory, scratch files included. There is no swap.</summary>
    public ByteSize Memory { get; set; }

    /// <summary>Processor time, in cores.</summary>
    public double Cpus { get; set; }

    /// <summary>Processes and threads together.</summary>
    public int Pids { get; set; }

    /// <summary>The size of <c>/tmp</c>.</summary>
    public ByteSize Scratch { get; set; }

    /// <summary>Stdout, stderr and yields together. Null lifts the limit.</summary>
    public ByteSize? Output { get; set; }

    /// <summary>All arguments together, once encoded.</summary>
    public ByteSize Arguments { get; set; }

    /// <summary>The returned value, once encoded.</summary>
    public ByteSize Result { get; set; }

    /// <summary>All files together, in each direction.</summary>
    public ByteSize Files { get; set; }

    /// <summary>How deeply a value may be nested.</summary>
    public int Nesting { get; set; }

    /// <summary>How often one call may ask for host functions.</summary>
    public int HostRequests { get; set; }

    /// <summary>How many of one call's host functions run at once. Further requests wait in the container.</summary>
    public int ConcurrentHostRequests { get; set; }
}
