using System.Runtime.InteropServices;
using System.Text;

namespace Hoosegow.Inmate.Linux;

/// <summary>A folder that is listed after every call, and so is held open for the life of the process.</summary>
internal sealed unsafe class OpenFolder
{
    // In struct linux_dirent64.
    private const int OffsetOfLength = 16;
    private const int OffsetOfName = 19;

    private static readonly int GetEntries = Libc.IsX64 ? 217 : 61;
    private static readonly byte[] Entries = new byte[4096];

    private readonly int _fd;

    public OpenFolder(string path)
    {
        _fd = Libc.open(path, Libc.ReadOnly | Libc.CloseOnExec);
        Errno.Check(_fd, $"open {path}");
    }

    public List<string> Names()
    {
        const int FromStart = 0;
        Errno.Check(Libc.lseek(_fd, offset: 0, FromStart), "lseek");
        var names = new List<string>();
        for (var entries = ReadSome(); !entries.IsEmpty; entries = ReadSome())
        {
            AddNames(entries, names);
        }

        return names;
    }

    private static void AddNames(ReadOnlySpan<byte> entries, List<string> names)
    {
        while (!entries.IsEmpty)
        {
            var name = entries[OffsetOfName..];
            name = name[..name.IndexOf((byte)0)];
            if (name is not ([(byte)'.'] or [(byte)'.', (byte)'.']))
            {
                names.Add(Encoding.UTF8.GetString(name));
            }

            entries = entries[MemoryMarshal.Read<ushort>(entries[OffsetOfLength..])..];
        }
    }

    private ReadOnlySpan<byte> ReadSome()
    {
        fixed (byte* entries = Entries)
        {
            var length = Libc.syscall(GetEntries, _fd, (nint)entries, Entries.Length);
            Errno.Check(length, "getdents");
            return Entries.AsSpan(0, (int)length);
        }
    }
}
