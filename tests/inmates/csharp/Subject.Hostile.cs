using System.Diagnostics;
using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace TestInmate;

// These attack whatever they run in, so they refuse to run anywhere but under a container's first process.
public sealed partial class Subject
{
    public static unsafe void Misbehave(string how, Action yield)
    {
        RequireContainer();
        Console.Write("before");
        var kept = new List<byte[]>();
        var line = new string('x', 4000);
        while (true)
        {
            switch (how)
            {
                case "ignore_sigterm":
                    Native.signal(15, 1);
                    break;
                case "close_stdout":
                    _ = Native.close(1) | Native.close(2) | Native.close(101);
                    Thread.Sleep(-1);
                    break;
                case "stop_warden":
                    _ = Native.kill(1, 19);
                    break;
                case "managed_hog":
                    kept.Add(new byte[1 << 20]);
                    Array.Fill(kept[^1], (byte)1);
                    break;
                case "native_hog":
                    NativeMemory.Fill(NativeMemory.Alloc(1 << 20), 1 << 20, 1);
                    break;
                case "segfault":
                    Native.signal(11, 0);
                    _ = Native.raise(11);
                    break;
                case "kill_self":
                    _ = Native.raise(9);
                    break;
                case "fork_bomb":
                    Shell("f() { f | f & }; f; while :; do :; done");
                    break;
                case "thread_bomb":
                    new Thread(() => Thread.Sleep(-1), 256 * 1024) { IsBackground = true }.Start();
                    break;
                case "fill_scratch":
                    File.AppendAllBytes("big", new byte[1 << 20]);
                    break;
                case "tiny_files":
                    File.WriteAllBytes(Path.GetRandomFileName(), []);
                    break;
                case "write_root":
                    File.WriteAllText("/planted", "");
                    break;
                case "endless_stdout":
                    Console.Write(line);
                    break;
                case "endless_stderr":
                    Console.Error.Write(line);
                    break;
                case "endless_yields":
                    yield();
                    break;
                case "forge_ready":
                    _ = Native.write(101, [1], 1);
                    Thread.Sleep(-1);
                    break;
            }
        }
    }

    public static void Connect(int port)
    {
        RequireContainer();
        using var client = new TcpClient("127.0.0.1", port);
    }

    public static string[] Variables() => [.. Environment.GetEnvironmentVariables().Keys.Cast<string>()];

    public static void LeaveThread() =>
        new Thread(() =>
        {
            while (true)
            {
                Thread.Sleep(20);
                Console.Write("late");
            }
        })
        {
            IsBackground = true,
        }.Start();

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
            "mqueue" => Touch("/dev/mqueue/planted"),
            "process" => Process.Start("/bin/sh", ["-c", "sleep 600 &"]).Id,
            "sysv_shm" => Native.shmget(7, 4096, 0x380),
            "sysv_sem" => Native.semget(7, 1, 0x380),
            "sysv_msg" => Native.msgget(7, 0x380),
            "rlimit" => Native.prlimit(1, 7, limits, 0),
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
        Span<long> cpus = stackalloc long[16];
        _ = Native.sched_getaffinity(0, 128, cpus);
        return string.Join(
            '\n',
            [
                .. ((string[])["/tmp", "/dev/shm", "/dev/mqueue"]).SelectMany(Directory.GetFileSystemEntries).Order(),
                .. ((string[])["self/limits", "sysvipc/shm", "sysvipc/sem", "sysvipc/msg"]).Select(name =>
                    File.ReadAllText($"/proc/{name}")
                ),
                $"{Directory.GetDirectories("/proc").Count(path => char.IsDigit(path[6]))} {Native.getpriority(0, 0)} {Native.sched_getscheduler(0)} {cpus[0]}",
            ]
        );
    }

    private static int Touch(string path)
    {
        File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write).Dispose();
        return 0;
    }

    private static void RequireContainer()
    {
        if (Native.getppid() != 1 || Environment.GetEnvironmentVariable("HOME") != "/tmp")
        {
            throw new InvalidOperationException("This runs only in a container.");
        }
    }
}

internal static partial class Native
{
    [LibraryImport("libc")]
    public static partial void _exit(int code);

    [LibraryImport("libc")]
    public static partial int close(int fd);

    [LibraryImport("libc")]
    public static partial nint write(int fd, ReadOnlySpan<byte> data, nint count);

    [LibraryImport("libc")]
    public static partial int raise(int signal);

    [LibraryImport("libc")]
    public static partial int kill(int pid, int signal);

    [LibraryImport("libc")]
    public static partial int getppid();

    [LibraryImport("libc")]
    public static partial nint signal(int signal, nint handler);

    [LibraryImport("libc")]
    public static partial int shmget(int key, nint size, int flags);

    [LibraryImport("libc")]
    public static partial int semget(int key, int count, int flags);

    [LibraryImport("libc")]
    public static partial int msgget(int key, int flags);

    [LibraryImport("libc")]
    public static partial int prlimit(int pid, int resource, ReadOnlySpan<long> limits, nint old);

    [LibraryImport("libc")]
    public static partial int setpriority(int which, int who, int priority);

    [LibraryImport("libc")]
    public static partial int getpriority(int which, int who);

    [LibraryImport("libc")]
    public static partial int sched_getscheduler(int pid);

    [LibraryImport("libc")]
    public static partial int sched_setscheduler(int pid, int policy, ReadOnlySpan<int> priority);

    [LibraryImport("libc")]
    public static partial int sched_setaffinity(int pid, nint size, ReadOnlySpan<long> mask);

    [LibraryImport("libc")]
    public static partial int sched_getaffinity(int pid, nint size, Span<long> mask);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int mkfifo(string path, int mode);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int chmod(string path, int mode);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int link(string path, string name);
}
