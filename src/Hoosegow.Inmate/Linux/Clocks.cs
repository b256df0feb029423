namespace Hoosegow.Inmate.Linux;

/// <summary>The kernel's clocks. One that cannot be read, as of a process that is gone, shows zero.</summary>
internal static unsafe class Clocks
{
    public static TimeSpan Now => Read(clock: 1);

    public static TimeSpan OwnCpuTime => Read(clock: 2);

    /// <summary>Of all its threads, without its children.</summary>
    public static TimeSpan CpuTimeOf(int pid) => Read((~pid << 3) | 2);

    /// <summary>Rounded up, as a poll takes them.</summary>
    public static int MillisecondsUntil(TimeSpan time) =>
        (int)Math.Max(0, Math.Ceiling((time - Now).TotalMilliseconds));

    private static TimeSpan Read(int clock)
    {
        var time = stackalloc long[2];
        return Libc.clock_gettime(clock, time) == 0
            ? new TimeSpan((time[0] * TimeSpan.TicksPerSecond) + (time[1] / TimeSpan.NanosecondsPerTick))
            : TimeSpan.Zero;
    }
}
