using System.Globalization;

namespace Hoosegow.Actors.Engines;

/// <summary>
/// The variables that tell libraries the CPU limit. Left alone they start a thread or a process for each core of the
/// host, and on a large one that is more than the limit on pids allows.
/// </summary>
internal static class ThreadPools
{
    private const string OpenMp = "OMP_NUM_THREADS";

    private static readonly string[] FollowingOpenMp =
    [
        OpenMp,
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "NUMEXPR_NUM_THREADS",
    ];

    private static readonly string[] Others =
    [
        "NUMBA_NUM_THREADS",
        "RAYON_NUM_THREADS",
        "POLARS_MAX_THREADS",
        "GOMAXPROCS",
        "PYTHON_CPU_COUNT",
        // .NET reads the limit from the cgroup, but gVisor shows it none.
        "DOTNET_PROCESSOR_COUNT",
    ];

    /// <param name="cpus">The limit.</param>
    /// <param name="chosen">The names that the image or the options set.</param>
    public static Dictionary<string, string> VariablesFor(double cpus, IReadOnlySet<string> chosen)
    {
        // Those libraries fall back on OpenMP's variable, so one of their own would overrule the user's choice.
        string[] names = chosen.Contains(OpenMp) ? Others : [.. FollowingOpenMp, .. Others];
        var count = Math.Ceiling(cpus).ToString(CultureInfo.InvariantCulture);
        return names.Except(chosen).ToDictionary(name => name, _ => count);
    }
}
