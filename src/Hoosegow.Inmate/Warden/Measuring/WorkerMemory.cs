using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Measuring;

/// <summary>The resident memory of a worker that is still running. It reads as zero once the worker has gone.</summary>
internal sealed class WorkerMemory(int pid) : IDisposable
{
    private readonly KernelFile? _status = KernelFile.TryOpen($"/proc/{pid}/status");
    private KernelFile? _reset;

    public int Pid => pid;

    public long Bytes => Read("VmRSS:"u8);

    public long PeakBytes => Read("VmHWM:"u8);

    public void ResetPeak()
    {
        _reset ??= KernelFile.TryOpen($"/proc/{pid}/clear_refs", Libc.WriteOnly);
        _reset?.Write("5"u8);
    }

    public void Dispose()
    {
        _status?.Dispose();
        _reset?.Dispose();
    }

    private long Read(ReadOnlySpan<byte> key) => (_status?.Number(key) ?? 0) * 1024;
}
