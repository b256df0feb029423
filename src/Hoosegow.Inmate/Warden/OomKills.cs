using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden;

/// <summary>The kernel's own count, under cgroup v2 or v1. Engines report such a kill late or not at all.</summary>
internal static class OomKills
{
    private const string Key = "oom_kill ";

    public static long Count()
    {
        if (Environment.ProcessId != Libc.FirstProcess)
        {
            return 0;
        }

        return CountIn("/sys/fs/cgroup/memory.events") ?? CountIn("/sys/fs/cgroup/memory/memory.oom_control") ?? 0;
    }

    private static long? CountIn(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        foreach (var line in File.ReadAllLines(path))
        {
            if (line.StartsWith(Key, StringComparison.Ordinal) && long.TryParse(line.AsSpan(Key.Length), out var count))
            {
                return count;
            }
        }

        return null;
    }
}
