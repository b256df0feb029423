using System.Text;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Isolation;

/// <summary>A folder that takes new files. What it held at the start stays, but only as the very same files.</summary>
internal sealed class ScratchFolder
{
    private readonly string _path;
    private readonly OpenFolder _folder;
    private readonly string _attributeNames;
    private readonly Dictionary<string, Identity> _kept = [];

    public ScratchFolder(string path)
    {
        _path = path;
        _folder = new OpenFolder(path);
        _attributeNames = AttributeNames(path);
        foreach (var entry in Directory.GetFileSystemEntries(path))
        {
            _kept[entry] = Identity.Of(entry);
        }
    }

    public bool TryRestore()
    {
        var isStillEmpty = _kept.Count == 0 && _folder.Names().Count == 0;
        return (isStillEmpty || TryRestoreEntries()) && AttributeNames(_path) == _attributeNames;
    }

    private bool TryRestoreEntries()
    {
        foreach (var entry in new DirectoryInfo(_path).GetFileSystemInfos())
        {
            if (!_kept.TryGetValue(entry.FullName, out var identity))
            {
                Folders.Delete(entry);
            }
            else if (Identity.Of(entry.FullName) != identity)
            {
                return false;
            }
        }

        // A name that is not UTF-8 survives its deletion, and shows in the count.
        return _folder.Names().Count == _kept.Count && _kept.Keys.All(Path.Exists);
    }

    public static string AttributeNames(string path)
    {
        Span<byte> names = stackalloc byte[1024];
        var length = Libc.listxattr(path, names, names.Length);
        if (length < 0 && Errno.Last == Errno.NotSupported)
        {
            return "";
        }

        Errno.Check(length, "listxattr");
        return Encoding.Latin1.GetString(names[..(int)length]);
    }

    /// <summary>A call may put a file of its own under a kept name, but not with another's user id.</summary>
    private sealed record Identity(ulong Device, ulong Inode, uint Owner)
    {
        public static Identity Of(string path)
        {
            var status = FileStatus.Read(path);
            return new Identity(status.Device, status.Inode, status.Owner);
        }
    }
}
