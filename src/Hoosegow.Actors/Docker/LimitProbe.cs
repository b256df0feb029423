using System.Globalization;
using System.Text;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>Reads the limits that the kernel really has for a container, from inside it, on cgroup v2 or v1.</summary>
internal static class LimitProbe
{
    public const string Advice =
        "Enable them in its kernel and control groups, or set engine.accept-unenforced-limits to run without them.";

    // The kernel rounds a quota to whole microseconds of its period.
    private const double CpuRounding = 0.001;

    private const string Script = """
        while read -r name value; do [ "$name" != Seccomp: ] || echo "seccomp $value"; done </proc/self/status
        cd /sys/fs/cgroup || exit 0
        for file in memory.max memory.swap.max cpu.max pids.max \
            memory/memory.limit_in_bytes memory/memory.memsw.limit_in_bytes \
            cpu/cpu.cfs_quota_us cpu/cpu.cfs_period_us pids/pids.max; do
            [ ! -r $file ] || { read -r value <$file; echo "$file $value"; }
        done
        """;

    public static readonly IReadOnlyList<string> Command = ["/bin/sh", "-c", Script];

    /// <summary>Runs a container that was created with <see cref="Command"/>, and removes it.</summary>
    /// <returns>The limits that were seen to hold.</returns>
    public static async Task<HashSet<Protection>> RunAsync(IContainer container, LimitOptions limits, TimeSpan patience)
    {
        try
        {
            await container.StartAsync();
            return Judge(await ReadAllAsync(container).WaitAsync(patience), limits);
        }
        catch (TimeoutException)
        {
            throw new EngineException("A probe of the engine's limits did not end within pool.start-timeout.");
        }
        finally
        {
            await container.RemoveAsync();
        }
    }

    /// <summary>A value that is missing or says "max" is NaN here, with which no comparison holds.</summary>
    public static HashSet<Protection> Judge(string output, LimitOptions limits)
    {
        var lines = output.Split('\n').Select(line => line.Split(' ')).ToLookup(words => words[0]);

        var memory = Either(Number("memory.max"), Number("memory/memory.limit_in_bytes"));
        var swap = Either(Number("memory.swap.max"), Number("memory/memory.memsw.limit_in_bytes") - memory);
        var quota = Either(Number("cpu.max"), Number("cpu/cpu.cfs_quota_us"));
        var period = Either(Number("cpu.max", word: 2), Number("cpu/cpu.cfs_period_us"));
        var pids = Either(Number("pids.max"), Number("pids/pids.max"));
        const int FilterMode = 2;

        (Protection Limit, bool Holds)[] all =
        [
            (Protection.Memory, memory <= limits.Memory.Bytes),
            (Protection.Swap, swap == 0 && memory <= limits.Memory.Bytes),
            (Protection.Cpu, quota > 0 && quota / period <= limits.Cpus + CpuRounding),
            (Protection.Pids, pids <= limits.Pids),
            (Protection.Seccomp, Number("seccomp") == FilterMode),
        ];
        return [.. all.Where(each => each.Holds).Select(each => each.Limit)];

        double Number(string name, int word = 1)
        {
            var text = lines[name].FirstOrDefault()?.ElementAtOrDefault(word);
            return double.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : double.NaN;
        }

        static double Either(double version2, double version1) => double.IsNaN(version2) ? version1 : version2;
    }

    private static async Task<string> ReadAllAsync(IContainer container)
    {
        var output = new StringBuilder();
        while (await container.ReadAsync() is { IsEnd: false } chunk)
        {
            if (!chunk.IsStderr)
            {
                output.Append(Encoding.ASCII.GetString(chunk.Data.Span));
            }
        }

        return output.ToString();
    }
}
