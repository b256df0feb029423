using System.Globalization;
using Docker.DotNet.Models;

namespace Hoosegow.Actors.Docker;

/// <summary>Who a container belongs to, as its labels say.</summary>
/// <param name="Id">One sandbox in one process.</param>
/// <param name="Process">Boot id, pid namespace, pid and start time on Linux. Empty elsewhere.</param>
internal sealed record Owner(string Id, string Process)
{
    public const string IdLabel = "hoosegow.owner";
    public const string ProcessLabel = "hoosegow.process";
    public const string NumberLabel = "hoosegow.number";

    private static readonly string? Here = Attempt(() =>
        $"{File.ReadAllText("/proc/sys/kernel/random/boot_id").Trim()}/{new FileInfo("/proc/self/ns/pid").LinkTarget}/{UserId()}"
    );

    /// <summary>Null where this process cannot see the owner's: another machine, container or user.</summary>
    public bool? IsAlive =>
        Process.Split(' ') is [var place, var pid, var started] && place == Here && pid.All(char.IsAsciiDigit)
            ? StartTime(pid) is { } time
                ? time == started
                : Directory.Exists($"/proc/{pid}")
                    ? null
                    : false
            : null;

    public static Owner ForThisProcess() =>
        new(
            Random.Shared.GetHexString(12, lowercase: true),
            Here is null ? "" : $"{Here} {Environment.ProcessId} {StartTime("self")}"
        );

    public static Owner Of(ContainerListResponse container) =>
        new(container.Labels[IdLabel], container.Labels.TryGetValue(ProcessLabel, out var process) ? process : "");

    public static long NumberOf(ContainerListResponse container) =>
        container.Labels.TryGetValue(NumberLabel, out var text)
        && long.TryParse(text, CultureInfo.InvariantCulture, out var number)
            ? number
            : 0;

    /// <summary>Labels pass from a container to an image committed from it, and on to strangers' containers. Names do not.</summary>
    public bool HasNamed(ContainerListResponse container) =>
        container.Names?.Any(name => name.StartsWith($"/hoosegow-{Id}-", StringComparison.Ordinal)) == true;

    public string NameFor(long number) => $"hoosegow-{Id}-{number}";

    public void Mark(CreateContainerParameters request, long number)
    {
        request.Name = NameFor(number);
        request.Labels[IdLabel] = Id;
        request.Labels[ProcessLabel] = Process;
        request.Labels[NumberLabel] = number.ToString(CultureInfo.InvariantCulture);
    }

    /// <summary>Tells a process from a later one with the same pid. A zombie counts as gone.</summary>
    private static string? StartTime(string pid) =>
        Attempt(() =>
            File.ReadAllText($"/proc/{pid}/stat").Split(')')[^1].Split(' ') is var fields && fields[1] == "Z"
                ? "gone"
                : fields[20]
        );

    // /proc can hide other users' processes, which would then look dead.
    private static string UserId() =>
        File.ReadLines("/proc/self/status")
            .First(line => line.StartsWith("Uid:", StringComparison.Ordinal))
            .Split('\t')[1];

    private static string? Attempt(Func<string> read)
    {
        try
        {
            return OperatingSystem.IsLinux() ? read() : null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
