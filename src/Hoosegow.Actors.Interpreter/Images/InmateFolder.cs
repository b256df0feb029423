using System.Security.Cryptography;
using System.Text;

namespace Hoosegow.Actors.Interpreter.Images;

/// <summary>An inmate's files, which become a folder in the user's cache for a sandbox to build.</summary>
internal sealed class InmateFolder
{
    private const int HashBytes = 10;

    private readonly SortedDictionary<string, byte[]> _files = new(StringComparer.Ordinal);
    private readonly string _language;

    /// <summary>Starts with the resources whose names begin with the language.</summary>
    public InmateFolder(string language)
    {
        _language = language;
        foreach (var resource in typeof(InmateFolder).Assembly.GetManifestResourceNames())
        {
            if (resource.Replace('\\', '/').Split('/', count: 2) is [var top, var name] && top == language)
            {
                _files[name] = Resource(resource);
            }
        }
    }

    private static string UsersCache =>
        Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } chosen
            ? chosen
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");

    public static byte[] Resource(string name)
    {
        using var resource = typeof(InmateFolder).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return bytes;
    }

    public void Add(string name, byte[] content) => _files[name] = content;

    public void Add(string name, string text) => Add(name, Encoding.UTF8.GetBytes(text));

    public string Take(string name) =>
        _files.Remove(name, out var content) ? Encoding.UTF8.GetString(content) : throw new KeyNotFoundException(name);

    /// <summary>Returns the folder. Its name becomes the image's.</summary>
    public string Write()
    {
        try
        {
            return Path.IsPathRooted(UsersCache) ? WriteBelow(Path.Combine(UsersCache, "hoosegow")) : WriteTemporary();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // A service's user often has no home. The image is found by its content, so it is not built again.
            return WriteTemporary();
        }
    }

    private string WriteTemporary() => WriteBelow(Directory.CreateTempSubdirectory("hoosegow-").FullName);

    /// <summary>The folder appears whole or not at all, since other processes may be writing the same.</summary>
    private string WriteBelow(string cache)
    {
        var name = $"interpreter-{_language}";
        var parent = Path.Combine(cache, $"interpreter-{Hash()}");
        var folder = Path.Combine(parent, name);
        if (Directory.Exists(folder))
        {
            return folder;
        }

        var draft = Path.Combine(parent, Path.GetRandomFileName());
        foreach (var (file, content) in _files)
        {
            var path = Path.Combine(draft, file);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllBytes(path, content);
        }

        try
        {
            Directory.Move(draft, folder);
        }
        catch (IOException) when (Directory.Exists(folder))
        {
            Directory.Delete(draft, recursive: true);
        }

        return folder;
    }

    private string Hash()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var (name, content) in _files)
        {
            hash.AppendData(Encoding.UTF8.GetBytes($"{name}\0{content.Length}\0"));
            hash.AppendData(content);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset(), 0, HashBytes);
    }
}
