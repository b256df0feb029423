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
    public const int WriteOnly = 1;
    public const int ReadWrite = 2;
    public const int NonBlocking = 0x800;
    public const int CloseOnExec = 0x80000;
    private const string Name = "libc";

    /// <summary>Or else Arm64, where system calls have other numbers.</summary>
    public static bool IsX64 => RuntimeInformation.ProcessArchitecture == Architecture.X64;

    [LibraryImport(Name, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int open(string path, int flags, int mode = 0);

    [LibraryImport(Name)]
    public static partial nint pread(int fd, Span<byte> buffer, nint count, long offset);

    [LibraryImport(Name, SetLastError = true)]
    public static partial nint lseek(int fd, long offset, int whence);

    [LibraryImport(Name, SetLastError = true)]
    public static partial nint sendfile(int target, int source, long* offset, nint count);

    [LibraryImport(Name)]
    public static partial nint send(int socket, ReadOnlySpan<byte> buffer, nint count, int flags);

    [LibraryImport(Name)]
    public static partial nint sendmsg(int socket, void* message, int flags);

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

    [LibraryImport(Name, SetLastError = true)]
    public static partial int wait4(int pid, out int status, int options, void* resources);

    [LibraryImport(Name)]
    public static partial int clock_gettime(int clock, long* time);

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
    public static partial int posix_spawnattr_init(byte* attributes);

    [LibraryImport(Name)]
    public static partial int posix_spawnattr_setflags(byte* attributes, short flags);

    [LibraryImport(Name)]
    public static partial int posix_spawnattr_setsigdefault(byte* attributes, ReadOnlySpan<byte> signals);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int posix_spawn_file_actions_addchdir_np(byte* actions, string path);

    [LibraryImport(Name)]
    public static partial int posix_spawn_file_actions_adddup2(byte* actions, int fd, int target);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int posix_spawn_file_actions_addopen(byte* actions, int fd, string path, int flags, int mode);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int posix_spawn(
        out int pid,
        string path,
        byte* actions,
        byte* attributes,
        string?[] arguments,
        string?[] environment
    );

    [LibraryImport(Name, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int statx(int directory, string path, int flags, uint mask, out FileStatus status);

    [LibraryImport(Name, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int access(string path, int mode);

    [LibraryImport(Name, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int chmod(string path, int mode);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int fchmod(int fd, int mode);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int mkdir(string path, int mode);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rmdir(string path);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int unlink(string path);

    [LibraryImport(Name, SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint listxattr(string path, Span<byte> list, nint size);
}
