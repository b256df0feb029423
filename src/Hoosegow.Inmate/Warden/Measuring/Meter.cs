using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Measuring;

/// <summary>Measures one call from now on, and tells when it has passed a limit.</summary>
internal sealed class Meter
{
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(10);

    private readonly Gauges _gauges;
    private readonly Terms _terms;
    private readonly IMemoryPeak _memory;
    private readonly TimeSpan _deadline;
    private readonly TimeSpan _cpuTimeBefore;
    private TimeSpan _nextLook;

    /// <param name="gauges">The container's.</param>
    /// <param name="terms">The call's.</param>
    /// <param name="memory">Has just begun too.</param>
    /// <param name="worker">The process that will run the call, if it is there already.</param>
    public Meter(Gauges gauges, Terms terms, IMemoryPeak memory, int? worker)
    {
        var now = Clocks.Now;
        _gauges = gauges;
        _terms = terms;
        _memory = memory;
        _deadline = terms.Timeout == TimeSpan.Zero ? TimeSpan.MaxValue : now + terms.Timeout;
        _cpuTimeBefore = gauges.CpuTime(worker);
        Running = worker;
        PlanNextLook(now);
    }

    /// <summary>The call's first process.</summary>
    public int? Running { private get; set; }

    /// <summary>In milliseconds: how long the warden may wait before it must <see cref="Look"/> again.</summary>
    public int Patience => Clocks.MillisecondsUntil(_nextLook);

    private TimeSpan CpuTime => new(Math.Max(0, (_gauges.CpuTime(Running) - _cpuTimeBefore).Ticks));

    /// <summary>Returns the limit that the call has passed, if any. It is cheap when asked too soon.</summary>
    public Limit? Look()
    {
        var now = Clocks.Now;
        if (now < _nextLook)
        {
            return null;
        }

        PlanNextLook(now);
        _memory.Sample();
        if (_terms.CpuTime != TimeSpan.Zero && IsOverCpuLimit(CpuTime))
        {
            return Limit.Cpu;
        }

        return now >= _deadline ? Limit.Time : null;
    }

    public bool IsOverCpuLimit(TimeSpan used) => _terms.CpuTime != TimeSpan.Zero && used > _terms.CpuTime;

    public Usage Finish()
    {
        // Memory first: a worker that has just answered is then asleep, and the kernel has charged all of its time.
        var peak = _memory.Finish();
        return new Usage(CpuTime, peak);
    }

    private void PlanNextLook(TimeSpan now) =>
        _nextLook = now + BetweenLooks < _deadline ? now + BetweenLooks : _deadline;
}
