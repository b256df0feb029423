namespace Hoosegow.Inmate.Warden.Measuring;

/// <summary>A call's limits. Zero is no limit.</summary>
internal readonly record struct Terms(TimeSpan Timeout, TimeSpan CpuTime);

internal enum Limit
{
    Time,
    Cpu,
}

internal readonly record struct Usage(TimeSpan CpuTime, long PeakBytes);
