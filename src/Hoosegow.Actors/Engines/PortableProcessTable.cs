using System.ComponentModel;
using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;

namespace Hoosegow.Actors.Engines;

/// <summary>The processes as .NET lists them, for macOS and Windows. One table is one user on one machine.</summary>
internal sealed class PortableProcessTable(ProcessMark? self) : IProcessTable
{
    // Some systems work a start time out from the clock, so two readings differ a little.
    private const long ToleranceInMilliseconds = 2000;

    public ProcessMark? Self => self;

    public static PortableProcessTable Open()
    {
        try
        {
            using var current = Process.GetCurrentProcess();
            return new PortableProcessTable(new ProcessMark(NameThisTable(), current.Id, StartTime(current)));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or Win32Exception)
        {
            // Other hosts then go by this one's heartbeat.
            return new PortableProcessTable(self: null);
        }
    }

    public bool? IsAlive(ProcessMark process)
    {
        if (process.Table != self?.Table)
        {
            return null;
        }

        try
        {
            using var found = Process.GetProcessById(process.Id);
            return !found.HasExited && Math.Abs(StartTime(found) - process.Started) <= ToleranceInMilliseconds;
        }
        catch (ArgumentException)
        {
            return false;
        }
        catch (Exception e) when (e is Win32Exception or InvalidOperationException)
        {
            // Another user has the id now, or the process is just ending.
            return null;
        }
    }

    private static long StartTime(Process process) => new DateTimeOffset(process.StartTime).ToUnixTimeMilliseconds();

    /// <summary>
    /// Two laptops that share an engine can have the same name, and two machines can share a home folder. So it takes
    /// both the machine's name and a random one that is kept in the user's folder.
    /// </summary>
    private static string NameThisTable()
    {
        var both = Encoding.UTF8.GetBytes($"{Environment.MachineName} {KeptRandomName()}");
        return Convert.ToHexStringLower(SHA256.HashData(both), 0, 16);
    }

    private static string KeptRandomName()
    {
        var data = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.Create
        );
        if (data.Length == 0)
        {
            throw new DirectoryNotFoundException("This user has no folder for data.");
        }

        // An empty file has its name from the moment that it exists, so no reader sees it half written.
        var folder = Directory.CreateDirectory(Path.Combine(data, "hoosegow", "machine"));
        if (folder.GetFiles("*.id").Length == 0)
        {
            File.WriteAllBytes(Path.Combine(folder.FullName, $"{Guid.NewGuid():N}.id"), []);
        }

        return folder.GetFiles("*.id").Select(file => file.Name).Order(StringComparer.Ordinal).First();
    }
}
