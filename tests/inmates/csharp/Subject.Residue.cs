using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace TestInmate;

// What one call can leave in a container, and how the next looks for it.
public sealed partial class Subject
{
    private const int Key = 7;
    private const int NoKey = 0;
    private const int Create = 0x380;
    private const int Page = 4096;
    private const int OpenFiles = 7;
    private const string Autogroup = "/proc/self/autogroup";

    public static void Plant(string what)
    {
        RequireContainer();
        ReadOnlySpan<long> limits = [77, 77];
        var result = what switch
        {
            "file" => Touch("/tmp/planted"),
            "locked_folder" => Touch(Directory.CreateDirectory("/tmp/planted").FullName + "/inside")
                | Native.chmod("/tmp/planted", 0),
            "shm_file" => Touch("/dev/shm/planted"),
            "mqueue" => Native.mq_open("/planted", flags: 0x40, mode: 0b110_000_000, attributes: 0),
            "process" => Process.Start("/bin/sh", ["-c", "sleep 600 &"]).Id,
            "sysv_shm" => Native.shmget(Key, Page, Create),
            "sysv_sem" => Native.semget(Key, 1, Create),
            "sysv_msg" => Native.msgget(Key, Create),
            "keyless_shm" => Native.shmget(NoKey, Page, Create),
            "keyless_sem" => Native.semget(NoKey, 1, Create),
            "keyless_msg" => Native.msgget(NoKey, Create),
            "session_priority" => LowerSessionPriority(),
            "rlimit" => Native.prlimit(1, OpenFiles, limits, 0),
            "priority" => Native.setpriority(0, 1, 7),
            "scheduler" => Native.sched_setscheduler(1, 3, [0]),
            "affinity" => Native.sched_setaffinity(1, 8, [1]),
            "signals" => Native.kill(1, 15)
                | Native.kill(1, 2)
                | Native.kill(1, 1)
                | Native.kill(1, 3)
                | Native.kill(1, 9),
            _ => -1,
        };
        ArgumentOutOfRangeException.ThrowIfNegative(result);
    }

    /// <summary>All that a call can see of its surroundings, for comparing with what a first call sees.</summary>
    public static string Look()
    {
        string[] folders = ["/tmp", "/dev/shm", "/dev/mqueue"];
        Span<long> cpus = stackalloc long[16];
        Span<long> limits = stackalloc long[2];
        ArgumentOutOfRangeException.ThrowIfNegative(Native.sched_getaffinity(0, 128, cpus));
        ArgumentOutOfRangeException.ThrowIfNegative(Native.getrlimit(OpenFiles, limits));
        string[] seen =
        [
            .. folders.Where(Directory.Exists).SelectMany(Directory.GetFileSystemEntries).Order(),
            $"queue {Native.mq_open("/planted", flags: 0, mode: 0, attributes: 0) >= 0}",
            $"System V {Enumerable.Range(0, 8).Count(IsSystemVObject)}",
            $"open files {limits[0]} {limits[1]}",
            $"processes {Directory.GetDirectories("/proc").Count(path => char.IsDigit(path[6]))}",
            $"schedule {Native.getpriority(0, 0)} {Native.sched_getscheduler(0)} {cpus[0]}",
            File.Exists(Autogroup) ? File.ReadAllText(Autogroup).Split(' ')[^1] : "",
        ];
        return string.Join('\n', seen);
    }

    public static void WriteSecret(string secret)
    {
        RequireContainer();
        var memory = Native.shmget(Key, Page, Create);
        ArgumentOutOfRangeException.ThrowIfNegative(memory);
        var bytes = Encoding.UTF8.GetBytes(secret);
        Marshal.Copy(bytes, 0, Native.shmat(memory, 0, 0), bytes.Length);
    }

    public static string? ReadSecret()
    {
        var memory = Native.shmget(Key, Page, 0);
        return memory < 0 ? "" : Marshal.PtrToStringUTF8(Native.shmat(memory, 0, 0));
    }

    /// <summary>Tries the id, which is not how the runner looks, and needs no /proc/sysvipc.</summary>
    private static bool IsSystemVObject(int id)
    {
        const int IpcStat = 2;
        Span<byte> status = stackalloc byte[256];
        return Native.shmctl(id, IpcStat, status) == 0
            || Native.semctl(id, 0, IpcStat, status) == 0
            || Native.msgctl(id, IpcStat, status) == 0;
    }

    private static int LowerSessionPriority()
    {
        if (!File.Exists(Autogroup))
        {
            return 0;
        }

        // The kernel takes ten such changes a second, from the whole machine.
        using var file = File.OpenHandle(Autogroup, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        for (var tries = 0; tries < 50; tries++)
        {
            if (Native.write((int)file.DangerousGetHandle(), "7"u8, 1) == 1)
            {
                return 0;
            }

            Thread.Sleep(100);
        }

        return -1;
    }

    private static int Touch(string path)
    {
        File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write).Dispose();
        return 0;
    }
}
