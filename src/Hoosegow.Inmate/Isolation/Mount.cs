namespace Hoosegow.Inmate.Isolation;

/// <summary>One line of the kernel's table of mounts.</summary>
internal sealed record Mount(string Kind, bool IsWritable)
{
    public bool IsInMemory => Kind is "tmpfs" or "mqueue";

    public bool HoldsPosixQueues => Kind == "mqueue";

    /// <summary>No file can be made in these, and what a call opens there ends with its processes.</summary>
    public bool IsKernelView => Kind is "proc" or "sysfs" or "devpts";

    /// <summary>Every mount by its path. A later one hides an earlier one.</summary>
    public static Dictionary<string, Mount> ReadAll()
    {
        var mounts = new Dictionary<string, Mount>();
        foreach (var line in File.ReadAllLines("/proc/self/mounts"))
        {
            if (line.Split(' ') is not [_, var path, var kind, var options, ..])
            {
                throw new RefusalException("/proc/self/mounts has a line that the runner cannot read");
            }

            mounts[Unescape(path)] = new Mount(kind, IsWritable: Array.IndexOf(options.Split(','), "ro") < 0);
        }

        return mounts.ContainsKey("/")
            ? mounts
            : throw new RefusalException("/proc/self/mounts does not list every mount");
    }

    // The backslash comes last, so that it cannot start another escape.
    private static string Unescape(string path) =>
        path.Replace(@"\040", " ", StringComparison.Ordinal)
            .Replace(@"\011", "\t", StringComparison.Ordinal)
            .Replace(@"\012", "\n", StringComparison.Ordinal)
            .Replace(@"\134", @"\", StringComparison.Ordinal);
}
