namespace Hoosegow.Kernel.Running;

/// <summary>
/// The cells' working directory. The runner empties its own in and out after each call, so files are kept here.
/// </summary>
internal sealed class Workspace
{
    private const int MaxFiles = 1000;

    private static readonly string In = Path.Combine(Path.GetTempPath(), "in");
    private static readonly string Out = Path.Combine(Path.GetTempPath(), "out");
    private static readonly string Folder = Path.Combine(Path.GetTempPath(), "work");

    // A file's time moves in steps of up to this, so a second write within one step would pass unseen.
    private static readonly TimeSpan ClockStep = TimeSpan.FromMilliseconds(10);

    private static readonly EnumerationOptions AllButLinks = new()
    {
        RecurseSubdirectories = true,
        AttributesToSkip = FileAttributes.ReparsePoint,
    };

    private Dictionary<string, Version> _known = [];

    public Workspace()
    {
        if (Directory.Exists(Folder))
        {
            Directory.Delete(Folder, recursive: true);
        }

        Directory.SetCurrentDirectory(Directory.CreateDirectory(Folder).FullName);
    }

    public void TakeInput()
    {
        var given = FilesIn(In);
        foreach (var (name, version) in given)
        {
            File.Move(Path.Combine(In, name), WithFolders(Path.Combine(Folder, name)), overwrite: true);
            _known[name] = version;
        }

        if (given.Count > 0)
        {
            Thread.Sleep(ClockStep);
        }
    }

    /// <summary>Copies new and changed files to out. Returns those that stay behind, each with the reason.</summary>
    public Dictionary<string, string> SendChanges(long bytesLeft)
    {
        var found = FilesIn(Folder);
        var changed = found.Except(_known).OrderBy(file => file.Key, StringComparer.Ordinal).ToList();
        _known = found;
        var refused = new Dictionary<string, string>();
        foreach (var (name, (length, _)) in changed.Take(MaxFiles))
        {
            var reason =
                length > bytesLeft ? $"its {length} bytes are over the limit for files" : CopyOut(name, length);
            if (reason is null)
            {
                bytesLeft -= length;
            }
            else
            {
                refused[name] = reason;
            }
        }

        if (changed.Count > MaxFiles)
        {
            var surplus = changed.Count - MaxFiles;
            refused[changed[MaxFiles].Key] = $"it is the first of {surplus} past the limit of {MaxFiles} files";
        }

        if (changed.Count > 0)
        {
            Thread.Sleep(ClockStep);
        }

        return refused;
    }

    /// <summary>Returns the reason if it cannot.</summary>
    private static string? CopyOut(string name, long length)
    {
        var copy = Path.Combine(Out, name);
        try
        {
            // A FIFO has no length, and opening it would block.
            if (length == 0)
            {
                File.WriteAllBytes(WithFolders(copy), []);
            }
            else
            {
                File.Copy(Path.Combine(Folder, name), WithFolders(copy), overwrite: true);
            }

            return null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (File.Exists(copy))
            {
                File.Delete(copy);
            }

            return $"it cannot be copied: {e.Message}";
        }
    }

    private static string WithFolders(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    private static Dictionary<string, Version> FilesIn(string root)
    {
        var files = Directory.Exists(root) ? new DirectoryInfo(root).EnumerateFiles("*", AllButLinks) : [];
        return files
            .Where(file => file.Exists)
            .ToDictionary(
                file => Path.GetRelativePath(root, file.FullName),
                file => new Version(file.Length, file.LastWriteTimeUtc)
            );
    }

    private readonly record struct Version(long Length, DateTime Written);
}
