using System.Text;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Measuring;

/// <summary>
/// The kernel's counters for the whole container, under cgroup v2 or v1. No process escapes them, and none can reset
/// them. One that is missing reads as zero.
/// </summary>
internal sealed class ControlGroup
{
    private const string Root = "/sys/fs/cgroup";

    private readonly bool _isVersion2;
    private readonly KernelFile? _cpu;
    private readonly KernelFile? _kinds;
    private readonly KernelFile? _current;
    private readonly KernelFile? _peak;
    private readonly KernelFile? _events;

    public ControlGroup()
    {
        // Anywhere else, the group would hold other programs too.
        if (Environment.ProcessId != Libc.FirstProcess)
        {
            return;
        }

        _isVersion2 = File.Exists($"{Root}/cgroup.controllers");
        var folder = _isVersion2 ? OwnFolder() : Root;
        _cpu = Open("cpu.stat", "cpuacct/cpuacct.usage");
        _kinds = Open("memory.stat", "memory/memory.stat");
        _current = Open("memory.current", "memory/memory.usage_in_bytes");
        _peak = Open("memory.peak", "memory/memory.max_usage_in_bytes");
        _events = Open("memory.events", "memory/memory.oom_control");

        KernelFile? Open(string version2, string version1) =>
            KernelFile.TryOpen($"{folder}/{(_isVersion2 ? version2 : version1)}");
    }

    /// <summary>Null where the kernel does not tell.</summary>
    public TimeSpan? CpuTime
    {
        get
        {
            if (_cpu is null)
            {
                return null;
            }

            return _isVersion2
                ? TimeSpan.FromMicroseconds(_cpu.Number("usage_usec "u8))
                : new TimeSpan(_cpu.Number() / TimeSpan.NanosecondsPerTick);
        }
    }

    /// <summary>The memory that cannot be taken back: that of processes, and of files in memory.</summary>
    public long HeldBytes
    {
        get
        {
            var kinds = _kinds is null ? [] : _kinds.Read();
            var ofProcesses = KernelFile.NumberIn(kinds, _isVersion2 ? "anon "u8 : "\nrss "u8);
            return ofProcesses + KernelFile.NumberIn(kinds, "\nshmem "u8);
        }
    }

    /// <summary>With caches, and what the kernel needs itself.</summary>
    public long AllBytes => _current?.Number() ?? 0;

    /// <summary>The most of <see cref="AllBytes"/> since the container started.</summary>
    public long PeakBytes => _peak?.Number() ?? 0;

    /// <summary>Engines report such a kill late or not at all.</summary>
    public long OomKills => _events?.Number("\noom_kill "u8) ?? 0;

    /// <summary>Without a namespace for control groups, the mount is the whole machine's.</summary>
    private static string OwnFolder()
    {
        const string Prefix = "0::";
        using var file = KernelFile.TryOpen("/proc/self/cgroup");
        var lines = Encoding.UTF8.GetString(file is null ? [] : file.Read()).Split('\n');
        var folder =
            Root + Array.Find(lines, line => line.StartsWith(Prefix, StringComparison.Ordinal))?[Prefix.Length..];
        return Directory.Exists(folder) ? folder : Root;
    }
}
