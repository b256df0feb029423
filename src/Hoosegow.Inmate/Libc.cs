using System.ComponentModel;
using System.Runtime.InteropServices;

// Lets ReadyToRun compile the calls below ahead of time, and not during an inmate's first call.
[assembly: System.Runtime.CompilerServices.DisableRuntimeMarshalling]

namespace Hoosegow.Inmate;

/// <summary>The Linux calls that .NET does not offer. The constants are the same on x86-64 and Arm64.</summary>
internal static unsafe partial class Libc
{
    public const int CloseOnExec = 0x80000;
    public const int NonBlocking = 0x800;
    public const int SigKill = 9;
    public const int Interrupted = 4;
    public const int NoSuchProcess = 3;
    public const short PollIn = 1;
    private const string Name = "libc";

    [StructLayout(LayoutKind.Sequential)]
    public struct PollFd(int fd)
    {
        public int Fd = fd;
        public short Events = PollIn;
        public short Happened;
    }

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    public struct FileStatus
    {
        [FieldOffset(16)]
        public uint Links;

        [FieldOffset(28)]
        public ushort Mode;

        [FieldOffset(40)]
        public long Size;
    }

    /// <summary>Returns the count read, 0 at the end, or -1 when a non-blocking descriptor is empty.</summary>
    public static int Read(int fd, Span<byte> buffer)
    {
        while (true)
        {
            var count = (int)read(fd, buffer, buffer.Length);
            var error = Marshal.GetLastPInvokeError();
            if (count >= 0 || error != Interrupted)
            {
                const int WouldBlock = 11;
                return count >= 0 || error == WouldBlock ? count : 0;
            }
        }
    }

    /// <summary>Writes everything, or returns false because the other end is gone.</summary>
    public static bool Write(int fd, ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var count = (int)write(fd, bytes, bytes.Length);
            if (count < 0 && Marshal.GetLastPInvokeError() != Interrupted)
            {
                return false;
            }

            bytes = bytes[Math.Max(count, 0)..];
        }

        return true;
    }

    public static void Check(int result, string call)
    {
        if (result < 0)
        {
            throw new Win32Exception($"{call}: {Marshal.GetLastPInvokeErrorMessage()}");
        }
    }

    [LibraryImport(Name, SetLastError = true)]
    private static partial nint read(int fd, Span<byte> buffer, nint count);

    [LibraryImport(Name, SetLastError = true)]
    private static partial nint write(int fd, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int pipe2(int* fds, int flags);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int socketpair(int domain, int type, int protocol, int* fds);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int kill(int pid, int signal);

    [LibraryImport(Name, SetLastError = true)]
    public static partial int prctl(int option, nint a, nint b, nint c, nint d);

    [LibraryImport(Name)]
    public static partial int poll(Span<PollFd> fds, nint count, int timeout);

    [LibraryImport(Name)]
    public static partial int close(int fd);

    [LibraryImport(Name)]
    public static partial int fcntl(int fd, int command, int argument);

    [LibraryImport(Name)]
    public static partial int fflush(nint stream);

    [LibraryImport(Name)]
    public static partial int waitpid(int pid, out int status, int options);

    [LibraryImport(Name)]
    public static partial int getppid();

    [LibraryImport(Name)]
    public static partial int getuid();

    [LibraryImport(Name)]
    public static partial int setpgid(int pid, int group);

    [LibraryImport(Name)]
    public static partial nint signal(int signal, nint handler);

    [LibraryImport(Name)]
    public static partial int getpriority(int which, int who);

    [LibraryImport(Name)]
    public static partial int sched_getscheduler(int pid);

    [LibraryImport(Name)]
    public static partial int sched_getaffinity(int pid, nint size, Span<byte> mask);

    [LibraryImport(Name)]
    public static partial nint syscall(nint number, nint a, nint b);

    [LibraryImport(Name)]
    public static partial void _exit(int code);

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

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int statx(int directory, string path, int flags, uint mask, out FileStatus status);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint listxattr(string path, nint list, nint size);
}
