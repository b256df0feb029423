using System.Runtime.InteropServices;

namespace Hoosegow.Inmate.Linux;

internal enum FileKind
{
    Device = 0x2000,
    Folder = 0x4000,
    Regular = 0x8000,
    Link = 0xa000,
}

/// <summary>The fields of <c>struct statx</c> that the runner reads.</summary>
[StructLayout(LayoutKind.Explicit, Size = 256)]
internal struct FileStatus
{
    private const int CurrentDirectory = -100;
    private const int NoFollow = 0x100;
    private const int BasicFields = 0x7ff;
    private const int KindMask = 0xf000;

    [FieldOffset(16)]
    public uint Links;

    [FieldOffset(20)]
    public uint Owner;

    [FieldOffset(28)]
    public ushort Mode;

    [FieldOffset(32)]
    public ulong Inode;

    [FieldOffset(40)]
    public long Size;

    [FieldOffset(136)]
    public ulong Device;

    public readonly FileKind Kind => (FileKind)(Mode & KindMask);

    public readonly bool IsExecutable => ((UnixFileMode)Mode).HasFlag(UnixFileMode.UserExecute);

    /// <summary>The status of the path itself, even if it is a link.</summary>
    public static bool TryRead(string path, out FileStatus status) =>
        Libc.statx(CurrentDirectory, path, NoFollow, BasicFields, out status) == 0;

    public static FileStatus Read(string path) =>
        TryRead(path, out var status) ? status : throw Errno.Failure($"statx {path}", Errno.Last);
}
