using System.Runtime.InteropServices;

// Lets ReadyToRun compile the calls below ahead of time, and not during an inmate's first call.
[assembly: System.Runtime.CompilerServices.DisableRuntimeMarshalling]

namespace Hoosegow.Inmate.Linux;

/// <summary>The Linux calls that .NET does not offer. The constants are the same on x86-64 and Arm64.</summary>
internal static unsafe partial class Libc
{
    public const int FirstProcess = 1;
    public const int EveryOtherProcess = -1;
    public const int AnyChild = -1;
    public const int OnlyAsk = 0;
    public const int SigKill = 9;
    public const int ReadOnly = 0;
    public const int CloseOnExec = 0x80000;
    private const string Name = "libc";

    [LibraryImport(Name, SetLastError = true)]
    public static partial nint read(int fd, Span<byte> buffer, nint count);

    [LibraryImport(Name, SetLastError = true)]
    public static partial nint write(int fd, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int pipe2(int* fds, int flags);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int socketpair(int domain, int type, int protocol, int* fds);

    [LibraryImport(Name)]
    public static partial int poll(Span<PollFd> fds, nint count, int timeout);

    [LibraryImport(Name)]
    public static partial int close(int fd);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int fcntl(int fd, int command, int argument);

    [LibraryImport(Name)]
    public static partial int fflush(nint stream);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int kill(int pid, int signal);

    [LibraryImport(Name)]
    public static partial nint signal(int signal, nint handler);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int prctl(int option, nint value, nint unused1 = 0, nint unused2 = 0, nint unused3 = 0);

    [LibraryImport(Name)]
    public static partial int waitpid(int pid, out int status, int options);

    [LibraryImport(Name)]
    public static partial int getppid();

    [LibraryImport(Name)]
    public static partial uint getuid();

    [LibraryImport(Name)]
    public static partial int setpgid(int pid, int group);

    [LibraryImport(Name)]
    public static partial void _exit(int code);

    [LibraryImport(Name, SetLastError = true)]
    public static partial nint syscall(nint number, nint a = 0, nint b = 0, nint c = 0, nint d = 0);

    [LibraryImport(Name)]
    public static partial int posix_spawn_file_actions_init(byte* actions);

    [LibraryImport(Name)]
    public static partial int posix_spawn_file_actions_destroy(byte* actions);

    [LibraryImport(Name)]
    public static partial int posix_spawn_file_actions_adddup2(byte* actions, int fd, int target);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int posix_spawn_file_actions_addopen(byte* actions, int fd, string path, int flags, int mode);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int posix_spawn(
        out int pid,
        string path,
        byte* actions,
        nint attributes,
        string?[] arguments,
        string?[] environment
    );

    [LibraryImport(Name, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int statx(int directory, string path, int flags, uint mask, out FileStatus status);

    [LibraryImport(Name, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int access(string path, int mode);

    [LibraryImport(Name, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int chmod(string path, int mode);

    [LibraryImport(Name, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint listxattr(string path, Span<byte> list, nint size);
}
