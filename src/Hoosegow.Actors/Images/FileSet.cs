using System.Formats.Tar;
using System.Security.Cryptography;
using System.Text;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>Named files that can be hashed, or written as a build context.</summary>
/// <param name="platform">Tells a file's mode.</param>
/// <param name="forAnyUser">Makes everything readable by the container's user, whatever the umask was.</param>
internal sealed class FileSet(HostPlatform platform, bool forAnyUser = false)
{
    private const UnixFileMode Readable = (UnixFileMode)0b110_100_100;
    private const UnixFileMode Executable = (UnixFileMode)0b111_101_101;
    private const int HashBytes = 10;

    private static readonly DateTime TimeOfUndated = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly SortedDictionary<string, Entry> _entries = new(StringComparer.Ordinal);

    public delegate bool Filter(string name, bool isFolder);

    public IEnumerable<string> Names => _entries.Keys;

    public FileSet AddText(string name, string text, bool isExecutable = false) =>
        Add(name, new Entry(TarEntryType.RegularFile, isExecutable ? Executable : Readable, Text: text));

    public FileSet AddProgram(string name, Func<Stream> open) =>
        Add(name, new Entry(TarEntryType.RegularFile, Executable) { Content = open });

    public FileSet AddLink(string name, string target) =>
        Add(name, new Entry(TarEntryType.SymbolicLink, Executable, Text: target));

    /// <summary>Adds a file's content, through a link if it is one.</summary>
    public FileSet AddFile(string name, string path, bool isExecutable = false)
    {
        var source = File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;
        return Add(name, new Entry(TarEntryType.RegularFile, isExecutable ? Executable : ModeOf(path), Source: source));
    }

    /// <param name="prefix">Empty, or ends with a slash.</param>
    /// <param name="folder">What to add.</param>
    /// <param name="keep">Given a name below the folder.</param>
    /// <param name="contentOnly">
    /// Follows links, as a compiler does. Otherwise they stay links, so nothing outside the folder is read.
    /// </param>
    public FileSet AddFolder(string prefix, string folder, Filter keep, bool contentOnly = false)
    {
        Walk(new DirectoryInfo(folder), above: "");
        return this;

        void Walk(DirectoryInfo directory, string above)
        {
            foreach (var entry in directory.EnumerateFileSystemInfos())
            {
                var name = above + entry.Name;
                var link = contentOnly && CanFollow(entry, directory) ? null : entry.LinkTarget;
                if (!keep(name, isFolder: entry is DirectoryInfo && link is null))
                {
                    continue;
                }

                if (link is not null)
                {
                    AddLink(prefix + name, link);
                }
                else if (entry is DirectoryInfo subdirectory)
                {
                    Enter(subdirectory, name + "/");
                }
                else
                {
                    AddFile(prefix + name, entry.FullName);
                }
            }
        }

        void Enter(DirectoryInfo subdirectory, string name)
        {
            if (!contentOnly)
            {
                Add(prefix + name, new Entry(TarEntryType.Directory, ModeOf(subdirectory.FullName)));
            }

            Walk(subdirectory, name);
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

        return Convert.ToHexStringLower(hash.GetHashAndReset(), 0, HashBytes);
    }

    public void WriteTar(Stream destination)
    {
        using var tar = new TarWriter(destination, leaveOpen: true);
        foreach (var (name, entry) in _entries)
        {
            using var content = entry.Open();
            var item = new GnuTarEntry(entry.Type, name) { Mode = entry.Mode, ModificationTime = entry.Time };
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

    /// <summary>Whether this is a link that leads somewhere, and not back up to where it is.</summary>
    private static bool CanFollow(FileSystemInfo entry, DirectoryInfo directory)
    {
        if (entry.LinkTarget is null)
        {
            return false;
        }

        var target = entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        return Path.Exists(target) && !directory.FullName.StartsWith(target, StringComparison.Ordinal);
    }

    private FileSet Add(string name, Entry entry)
    {
        _entries[name] = entry;
        return this;
    }

    private UnixFileMode ModeOf(string path)
    {
        // Without modes, anything may be a program.
        var mode = platform.ModeOf(path) ?? Executable;
        if (!forAnyUser)
        {
            return mode;
        }

        return mode.HasFlag(UnixFileMode.UserExecute) ? Executable : Readable;
    }

    private sealed record Entry(TarEntryType Type, UnixFileMode Mode, string Text = "", string? Source = null)
    {
        public Func<Stream>? Content { get; init; }

        // Python checks a source file's time before it uses the compiled one. A zip file holds none before 1980.
        public DateTime Time =>
            Source is not null && File.GetLastWriteTimeUtc(Source) is { Year: > 1980 } own ? own : TimeOfUndated;

        public Stream Open() => Content?.Invoke() ?? OpenTextOrSource();

        // A FIFO or a socket has length 0, and opening it would block or fail.
        private Stream OpenTextOrSource() =>
            Source is null || new FileInfo(Source).Length == 0
                ? new MemoryStream(Encoding.UTF8.GetBytes(Text))
                : File.OpenRead(Source);
    }
}
