using Hoosegow.Inmate.Linux;
using Hoosegow.Inmate.Warden.Host;

namespace Hoosegow.Inmate.Warden.Commands;

/// <summary>The <c>in</c> and <c>out</c> folders of the scratch space, which are a method's too.</summary>
internal static class CommandFolders
{
    private const int Readable = 0b110_100_100;
    private const int Searchable = 0b111_101_101;

    public static readonly string Scratch = Path.GetTempPath();

    private static readonly string In = Path.Combine(Scratch, "in");
    private static readonly string Out = Path.Combine(Scratch, "out");

    /// <summary>Without scratch space they cannot be made, which matters only to a command with files.</summary>
    public static void Create()
    {
        _ = Libc.mkdir(In, Searchable);
        _ = Libc.mkdir(Out, Searchable);
    }

    /// <summary>The usual case of a clean-up, for two system calls.</summary>
    public static void RemoveIfEmpty()
    {
        _ = Libc.rmdir(In);
        _ = Libc.rmdir(Out);
    }

    /// <summary>Returns its descriptor. A file that a lease has under that name is replaced.</summary>
    public static int CreateInput(string name)
    {
        const int CreateNew = 0x40 | 0x80;
        var path = Path.Combine(In, name);
        if (name.Contains('/'))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        }

        _ = Libc.unlink(path);
        var fd = Libc.open(path, Libc.WriteOnly | CreateNew | Libc.CloseOnExec, Readable);
        Errno.Check(fd, "open");
        return fd;
    }

    public static void MakeExecutable(string name) =>
        Errno.Check(Libc.chmod(Path.Combine(In, name), Searchable), "chmod");

    /// <summary>Leaves <c>out</c> as it is, or else gone if it was empty.</summary>
    public static void SendOutput(Outbox host, long maxBytes)
    {
        if (Libc.rmdir(Out) != 0)
        {
            WithOutput(() => new CommandFiles(Out, maxBytes, host).SendAll());
        }
    }

    /// <summary>For a lease, whose next call must find <c>out</c>, and nothing in it.</summary>
    public static void EmptyOutput()
    {
        if (Libc.mkdir(Out, Searchable) != 0)
        {
            WithOutput(() => Folders.Empty(Out));
        }
    }

    private static void WithOutput(Action work)
    {
        try
        {
            // Through a link in its place, a call could have the warden read what only the warden can.
            if (FileStatus.Read(Out).Kind == FileKind.Folder)
            {
                work();
            }
        }
        catch (Exception e) when (Folders.IsFileError(e))
        {
            // The call has removed the folder or locked it, and so has no output.
        }
    }
}
