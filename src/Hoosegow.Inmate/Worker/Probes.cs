using System.Runtime.InteropServices;
using System.Text;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Worker;

/// <summary>Questions that every worker asks, and that .NET's own classes would first compile code for.</summary>
internal static unsafe partial class Probes
{
    private const string Library = "libc";

    public static bool IsReadableWithin(int fd, int milliseconds)
    {
        var watched = new PollFd(fd);
        return poll(&watched, count: 1, milliseconds) > 0;
    }

    /// <summary>False too if it is no folder, or cannot be read.</summary>
    public static bool IsEmptyFolder(string path)
    {
        fixed (byte* name = Encoding.UTF8.GetBytes(path + "\0"))
        {
            var folder = opendir(name);
            if (folder == 0)
            {
                return false;
            }

            // Every folder lists itself and its parent.
            var isEmpty = readdir(folder) != 0 && readdir(folder) != 0 && readdir(folder) == 0;
            _ = closedir(folder);
            return isEmpty;
        }
    }

    [LibraryImport(Library)]
    private static partial int poll(PollFd* fds, nint count, int timeout);

    [LibraryImport(Library)]
    private static partial nint opendir(byte* path);

    [LibraryImport(Library)]
    private static partial nint readdir(nint folder);

    [LibraryImport(Library)]
    private static partial int closedir(nint folder);
}
