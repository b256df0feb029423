using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Processes;

namespace Hoosegow.Inmate.Warden.Measuring;

/// <summary>What the warden can read of the calls in its container.</summary>
internal sealed class Gauges(Children children, int? forkServer)
{
    public ControlGroup Group { get; } = new();

    /// <summary>A counter of all processor time but the runner's own.</summary>
    /// <param name="running">The call's first process. It matters only where there is no control group.</param>
    public TimeSpan CpuTime(int? running)
    {
        // Reading its own clock makes the kernel charge the group with what this process has used so far.
        var ofRunner = Clocks.OwnCpuTime + CpuTimeOf(forkServer);
        return (Group.CpuTime - ofRunner) ?? (children.CpuTime + CpuTimeOf(running));
    }

    public long TakeLargestPeak() => children.TakeLargestPeak();

    private static TimeSpan CpuTimeOf(int? process) => process is { } pid ? Clocks.CpuTimeOf(pid) : TimeSpan.Zero;
}
