using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Cli.Commands;

/// <summary>The files that each --file names: PATH or NAME=PATH, a file or a folder with all that it holds.</summary>
internal sealed class InputFiles
{
    /// <summary>The name that puts a folder's content straight into in/.</summary>
    private const string Top = ".";

    private readonly Dictionary<string, FileInfo> _found = [];
    private readonly HashSet<FileInfo> _inFolders = [];

    private InputFiles() { }

    private HashSet<string> Executables => [.. _found.Where(file => IsExecutable(file.Value)).Select(file => file.Key)];

    /// <exception cref="UsageException">Something is missing, or two files would have one name.</exception>
    public static Call AddTo(Call call, IEnumerable<string> flags)
    {
        var files = NamedBy(flags);
        return call with { Files = files.ReadAll(), ExecutableFiles = files.Executables };
    }

    /// <inheritdoc cref="AddTo(Call, IEnumerable{string})"/>
    public static CommandCall AddTo(CommandCall call, IEnumerable<string> flags)
    {
        var files = NamedBy(flags);
        return call with { Files = files.ReadAll(), ExecutableFiles = files.Executables };
    }

    private static InputFiles NamedBy(IEnumerable<string> flags)
    {
        var files = new InputFiles();
        foreach (var flag in flags)
        {
            files.Find(flag);
        }

        // Before anything is read, so that a folder that was named by mistake is refused at once.
        if (files._found.Values.Sum(file => file.Length) > CallLimits.MostFileBytes)
        {
            throw new UsageException($"The files are over {new ByteSize(CallLimits.MostFileBytes)}, too much to send.");
        }

        return files;
    }

    private Dictionary<string, ReadOnlyMemory<byte>> ReadAll() =>
        _found.ToDictionary(file => file.Key, file => Read(file.Value));

    private void Find(string flag)
    {
        var (chosenName, path) = Split(flag);
        if (!Path.Exists(path))
        {
            throw new UsageException($"--file {flag}: there is no file or folder '{path}'.");
        }

        var name = chosenName ?? Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        if (Directory.Exists(path))
        {
            AddFolder(name is Top or "" ? "" : $"{name.TrimEnd('/')}/", new DirectoryInfo(path));
        }
        else
        {
            Add(name, new FileInfo(path));
        }
    }

    /// <summary>A path that exists is never split, whatever it holds.</summary>
    private static (string? Name, string Path) Split(string flag) =>
        !Path.Exists(flag) && flag.Split('=', count: 2) is [{ Length: > 0 } name, var path]
            ? (name, path)
            : (null, flag);

    private void AddFolder(string prefix, DirectoryInfo folder)
    {
        foreach (var entry in folder.EnumerateFileSystemInfos().OrderBy(entry => entry.Name, StringComparer.Ordinal))
        {
            // The folder may be a stranger's, and a link in it could hand the inmate any file of this machine.
            if (entry.LinkTarget is not null)
            {
                Console.Error.WriteLine($"hoosegow: {SafeText.Line(entry.FullName)} is a link, and is left out");
            }
            else if (entry is FileInfo file)
            {
                Add(prefix + file.Name, file);
                _inFolders.Add(file);
            }
            else
            {
                AddFolder($"{prefix}{entry.Name}/", (DirectoryInfo)entry);
            }
        }
    }

    private void Add(string name, FileInfo file)
    {
        if (_found.TryGetValue(name, out var earlier) && earlier.FullName != file.FullName)
        {
            throw new UsageException(
                $"'{earlier.FullName}' and '{file.FullName}' would both be in/{name}. "
                    + "Give one another name with --file NAME=PATH."
            );
        }

        _found[name] = file;
        if (_found.Count > CallLimits.MaxFiles)
        {
            throw new UsageException($"A call takes at most {CallLimits.MaxFiles} files, and --file names more.");
        }
    }

    /// <summary>A FIFO has no length. One that was not named itself is not opened, as that can hang.</summary>
    private ReadOnlyMemory<byte> Read(FileInfo file) =>
        file.Length == 0 && _inFolders.Contains(file) ? [] : File.ReadAllBytes(file.FullName);

    private static bool IsExecutable(FileInfo file) =>
        !OperatingSystem.IsWindows() && File.GetUnixFileMode(file.FullName).HasFlag(UnixFileMode.UserExecute);
}
