using System.Formats.Tar;
using System.Security.Cryptography;
using System.Text;

namespace Hoosegow.Actors.Images;

/// <summary>Named files that can be hashed, or written as a build context.</summary>
/// <param name="forAnyUser">Makes everything readable by the container's user, whatever the umask was.</param>
internal sealed class FileSet(bool forAnyUser = false)
{
    private const UnixFileMode Readable = (UnixFileMode)0b110_100_100;
    private const UnixFileMode Executable = (UnixFileMode)0b111_101_101;

    private readonly SortedDictionary<string, Entry> _entries = new(StringComparer.Ordinal);

    public IEnumerable<string> Names => _entries.Keys;

    public FileSet AddText(string name, string text) =>
        Add(name, new Entry(TarEntryType.RegularFile, Readable, Text: text));

    public FileSet AddLink(string name, string target) =>
        Add(name, new Entry(TarEntryType.SymbolicLink, Executable, Text: target));

    /// <summary>Adds a file's content, through a link if it is one.</summary>
    public FileSet AddFile(string name, string path, bool isExecutable = false) =>
        Add(
            name,
            new Entry(
                TarEntryType.RegularFile,
                isExecutable ? Executable : ModeOf(path),
                Source: File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path
            )
        );

    /// <param name="prefix">Empty, or ends with a slash.</param>
    /// <param name="folder">What to add.</param>
    /// <param name="keep">Given a name below the folder, and whether it is a folder.</param>
    /// <param name="contentOnly">Follows links, as a compiler does. Otherwise they stay links, so nothing outside the folder is read.</param>
    public FileSet AddFolder(string prefix, string folder, Func<string, bool, bool> keep, bool contentOnly = false)
    {
        Walk(new DirectoryInfo(folder), "");
        return this;

        void Walk(DirectoryInfo directory, string above)
        {
            foreach (var entry in directory.EnumerateFileSystemInfos())
            {
                var name = above + entry.Name;
                var target =
                    contentOnly && entry.LinkTarget is not null
                        ? entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName
                        : null;
                var isLink =
                    entry.LinkTarget is not null
                    && (
                        target is null
                        || !Path.Exists(target)
                        || directory.FullName.StartsWith(target, StringComparison.Ordinal)
                    );
                if (!keep(name, entry is DirectoryInfo && !isLink))
                {
                    continue;
                }

                if (isLink)
                {
                    AddLink(prefix + name, entry.LinkTarget!);
                }
                else if (entry is DirectoryInfo subdirectory)
                {
                    if (!contentOnly)
                    {
                        Add(prefix + name + "/", new Entry(TarEntryType.Directory, ModeOf(entry.FullName)));
                    }

                    Walk(subdirectory, name + "/");
                }
                else
                {
                    AddFile(prefix + name, entry.FullName);
                }
            }
        }
    }

    /// <summary>Of names, modes and content, never of times.</summary>
    public string Hash(params string?[] extra)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\0', extra)));
        foreach (var (name, entry) in _entries)
        {
            using var content = entry.Open();
            hash.AppendData(Encoding.UTF8.GetBytes($"\0{name}\0{entry.Type}\0{(int)entry.Mode}\0"));
            hash.AppendData(SHA256.HashData(content));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 10);
    }

    public void WriteTar(Stream destination)
    {
        using var tar = new TarWriter(destination, leaveOpen: true);
        foreach (var (name, entry) in _entries)
        {
            using var content = entry.Open();

            // Python checks a source file's time before it uses the compiled one.
            var item = new GnuTarEntry(entry.Type, name)
            {
                Mode = entry.Mode,
                ModificationTime = entry.Source is null
                    ? DateTimeOffset.UnixEpoch
                    : File.GetLastWriteTimeUtc(entry.Source),
            };
            if (entry.Type == TarEntryType.SymbolicLink)
            {
                item.LinkName = entry.Text;
            }
            else if (entry.Type == TarEntryType.RegularFile)
            {
                item.DataStream = content;
            }

            tar.WriteEntry(item);
        }
    }

    private FileSet Add(string name, Entry entry)
    {
        _entries[name] = entry;
        return this;
    }

    private UnixFileMode ModeOf(string path) =>
        OperatingSystem.IsWindows() ? Executable
        : !forAnyUser ? File.GetUnixFileMode(path)
        : File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserExecute) ? Executable
        : Readable;

    private sealed record Entry(TarEntryType Type, UnixFileMode Mode, string Text = "", string? Source = null)
    {
        // A FIFO or a socket has length 0, and opening it would block or fail.
        public Stream Open() =>
            Source is null || new FileInfo(Source).Length == 0
                ? new MemoryStream(Encoding.UTF8.GetBytes(Text))
                : File.OpenRead(Source);
    }
}
