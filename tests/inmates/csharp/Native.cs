using System.Runtime.InteropServices;

namespace TestInmate;

internal static partial class Native
{
    [LibraryImport("libc")]
    public static partial void _exit(int code);

    [LibraryImport("libc")]
    public static partial int close(int fd);

    [LibraryImport("libc")]
    public static partial int poll(Span<int> fdAndEvents, nint count, int timeout);

    [LibraryImport("libc")]
    public static partial nint write(int fd, ReadOnlySpan<byte> data, nint count);

    [LibraryImport("libc")]
    public static partial int raise(int signal);

    [LibraryImport("libc")]
    public static partial int kill(int pid, int signal);

    [LibraryImport("libc")]
    public static partial int getppid();

    [LibraryImport("libc")]
    public static partial int fork();

    [LibraryImport("libc")]
    public static partial int waitpid(int pid, nint status, int options);

    [LibraryImport("libc")]
    public static partial long clock();

    [LibraryImport("libc")]
    public static partial nint signal(int signal, nint handler);

    [LibraryImport("libc")]
    public static partial int shmget(int key, nint size, int flags);

    [LibraryImport("libc")]
    public static partial int semget(int key, int count, int flags);

    [LibraryImport("libc")]
    public static partial int msgget(int key, int flags);

    [LibraryImport("libc")]
    public static partial nint shmat(int id, nint address, int flags);

    [LibraryImport("libc")]
    public static partial int shmctl(int id, int command, Span<byte> status);

    [LibraryImport("libc")]
    public static partial int semctl(int id, int index, int command, Span<byte> status);

    [LibraryImport("libc")]
    public static partial int msgctl(int id, int command, Span<byte> status);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int mq_open(string name, int flags, int mode, nint attributes);

    [LibraryImport("libc")]
    public static partial int getrlimit(int resource, Span<long> limits);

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
