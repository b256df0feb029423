namespace Hoosegow.Inmate.Warden.Measuring;

internal interface IMemoryPeak
{
    void Sample();

    long Finish();
}

/// <summary>For a worker that takes call after call. It sees that process alone, and costs next to nothing.</summary>
internal sealed class ReusedWorkerPeak : IMemoryPeak
{
    private readonly WorkerMemory _worker;

    public ReusedWorkerPeak(WorkerMemory worker)
    {
        _worker = worker;
        worker.ResetPeak();
    }

    public void Sample() { }

    public long Finish() => _worker.PeakBytes;
}

/// <summary>
/// The most memory that a call's processes held at once. No one counter gives that: a process's peak leaves out the
/// others, and the control group's cannot be reset. So it is the greatest of three figures that each can fall short.
/// </summary>
internal sealed class MemoryPeak : IMemoryPeak
{
    private readonly Gauges _gauges;
    private readonly WorkerMemory? _worker;
    private readonly long _heldByOthers;
    private readonly long _groupsPeakBefore;
    private long _sampled;

    /// <param name="gauges">The container's.</param>
    /// <param name="worker">Null for a command. What a worker holds when the call begins is the call's too.</param>
    public MemoryPeak(Gauges gauges, WorkerMemory? worker)
    {
        _gauges = gauges;
        _worker = worker;
        _heldByOthers = gauges.Group.HeldBytes - (worker?.Bytes ?? 0);
        _groupsPeakBefore = gauges.Group.PeakBytes;
        gauges.TakeLargestPeak();
    }

    public void Sample() => _sampled = Math.Max(_sampled, _gauges.Group.HeldBytes - _heldByOthers);

    public long Finish()
    {
        var ofOneProcess = Math.Max(_gauges.TakeLargestPeak(), _worker?.PeakBytes ?? 0);
        return Math.Max(Math.Max(ofOneProcess, _sampled), ByGroupsPeak());
    }

    /// <summary>It tells something only if this call has raised it.</summary>
    private long ByGroupsPeak()
    {
        var group = _gauges.Group;
        var peak = group.PeakBytes;
        if (peak <= _groupsPeakBefore)
        {
            return 0;
        }

        var ofCachesAndKernel = group.AllBytes - group.HeldBytes;
        return peak - ofCachesAndKernel - _heldByOthers;
    }
}
