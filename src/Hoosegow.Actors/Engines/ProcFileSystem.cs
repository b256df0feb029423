using System.Globalization;

namespace Hoosegow.Actors.Engines;

/// <summary>Linux's /proc. One table is one boot, one pid namespace and one user.</summary>
internal sealed class ProcFileSystem(ProcessMark self) : IProcessTable
{
    // Places in a stat file, counted from the field after the program's name.
    private const int StateField = 0;
    private const int StartTimeField = 19;

    public ProcessMark Self => self;

    /// <summary>Null where there is no such /proc.</summary>
    public static ProcFileSystem? Open()
    {
        try
        {
            var boot = File.ReadAllText("/proc/sys/kernel/random/boot_id").Trim();
            var pidNamespace = new FileInfo("/proc/self/ns/pid").LinkTarget;

            // /proc can hide other users' processes, which would then look dead.
            var table = $"{boot}/{pidNamespace}/{UserId()}";
            return new ProcFileSystem(new ProcessMark(table, Environment.ProcessId, StartTime(ReadStat("self"))));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public bool? IsAlive(ProcessMark process)
    {
        if (process.Table != self.Table)
        {
            return null;
        }

        var id = process.Id.ToString(CultureInfo.InvariantCulture);
        try
        {
            var stat = ReadStat(id);
            var isZombie = stat[StateField] == "Z";
            return !isZombie && StartTime(stat) == process.Started;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return Directory.Exists($"/proc/{id}") ? null : false;
        }
    }

    private static string[] ReadStat(string id) =>
        File.ReadAllText($"/proc/{id}/stat").Split(')')[^1].TrimStart().Split(' ');

    private static long StartTime(string[] stat) => long.Parse(stat[StartTimeField], CultureInfo.InvariantCulture);

    private static string UserId() =>
        File.ReadLines("/proc/self/status")
            .First(line => line.StartsWith("Uid:", StringComparison.Ordinal))
            .Split('\t')[1];
}
