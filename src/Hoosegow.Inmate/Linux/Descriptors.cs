using System.Runtime.InteropServices;

namespace Hoosegow.Inmate.Linux;

/// <summary>Reading and writing by descriptor, with no stream or thread in between.</summary>
internal static class Descriptors
{
    public const int Stdin = 0;
    public const int Stdout = 1;
    public const int Stderr = 2;

    /// <summary>Stands for a descriptor that is closed or at its end. A poll skips it.</summary>
    public const int None = -1;

    /// <summary>Returns the count read, 0 at the end, or -1 when a non-blocking descriptor is empty.</summary>
    public static int Read(int fd, Span<byte> buffer)
    {
        while (true)
        {
            var count = (int)Libc.read(fd, buffer, buffer.Length);
            if (count >= 0 || Errno.Last == Errno.WouldBlock)
            {
                return count;
            }

            if (Errno.Last != Errno.Interrupted)
            {
                return 0;
            }
        }
    }

    /// <summary>Writes everything, or returns false because the other end is gone.</summary>
    public static bool Write(int fd, ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var count = (int)Libc.write(fd, bytes, bytes.Length);
            if (count >= 0)
            {
                bytes = bytes[count..];
            }
            else if (Errno.Last != Errno.Interrupted)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>For a non-blocking descriptor. Returns the count taken: all of it, if the other end is gone.</summary>
    public static int WriteWhatFits(int fd, ReadOnlySpan<byte> bytes)
    {
        var count = (int)Libc.write(fd, bytes, bytes.Length);
        if (count >= 0)
        {
            return count;
        }

        return Errno.Last is Errno.WouldBlock or Errno.Interrupted ? 0 : bytes.Length;
    }

    public static bool IsReadable(int fd, int milliseconds = 0) =>
        Libc.poll([new PollFd(fd)], count: 1, milliseconds) > 0;

    public static void Close(int fd)
    {
        if (fd != None)
        {
            _ = Libc.close(fd);
        }
    }

    public static void MakeNonBlocking(int fd)
    {
        const int SetStatusFlags = 4;
        Errno.Check(Libc.fcntl(fd, SetStatusFlags, Libc.NonBlocking), "fcntl");
    }

    public static void KeepFromChildren(int fd)
    {
        const int SetDescriptorFlags = 2;
        const int CloseOnExec = 1;
        Errno.Check(Libc.fcntl(fd, SetDescriptorFlags, CloseOnExec), "fcntl");
    }
}

/// <summary>A descriptor that a poll waits to read, or to write.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct PollFd(int fd)
{
    private const short PollIn = 1;
    private const short PollOut = 4;

    public int Fd = fd;
    public short Events = PollIn;
    public short Happened;

    public readonly bool IsReadable => Happened != 0;

    public static PollFd ToWrite(int fd) => new(fd) { Events = PollOut };
}
