using System.Text.RegularExpressions;

namespace Hoosegow.Actors.Images;

/// <summary>A root file system made of this machine's programs and the libraries that they load, for where no base can be pulled.</summary>
internal sealed partial class HostRoot(CancellationToken cancellation)
{
    // So that an inmate can start a child process, as it could on the usual base.
    private static readonly string[] Tools = ["sh", "cat", "echo", "env", "head", "ls", "sleep", "true", "false"];

    private readonly FileSet _files = new(forAnyUser: true);

    public Task AddProgramAsync(string path)
    {
        _files.AddFile("root" + path, path);
        return AddLibrariesOfAsync([path]);
    }

    public void AddLink(string path, string target)
    {
        if (path != target)
        {
            _files.AddLink("root" + path, target);
        }
    }

    public Task AddFolderAsync(string path, string source, Func<string, bool> keep)
    {
        _files.AddFolder(
            $"root{path}/",
            source,
            (name, _) => keep(name) && !name.Contains("sitecustomize", StringComparison.Ordinal),
            contentOnly: true
        );
        return AddLibrariesOfAsync(
            Directory
                .GetFiles(source, "*.so", SearchOption.AllDirectories)
                .Where(file => keep(Path.GetRelativePath(source, file).Split('/')[0]))
        );
    }

    public async Task AddLibrariesOfAsync(IEnumerable<string> binaries)
    {
        // ldd fails for a static program, which needs nothing.
        foreach (var line in await ChildProcess.ReadAsync(["ldd", .. binaries], cancellation, mayFail: true))
        {
            if (LibraryPath().Match(line) is { Success: true } match)
            {
                _files.AddFile("root" + Path.GetFullPath(match.Groups[1].Value), match.Groups[1].Value);
            }
        }
    }

    /// <summary>Adds the libraries beside the C library whose names start so. False if there are none.</summary>
    public async Task<bool> AddLibrariesNamedAsync(params string[] prefixes)
    {
        var libc = _files.Names.First(name => name.EndsWith("/libc.so.6", StringComparison.Ordinal))["root".Length..];
        var newestFirst = Directory
            .GetFiles(Path.GetDirectoryName(libc)!)
            .OrderBy(path => path.Length)
            .ThenByDescending(path => path, StringComparer.Ordinal);
        var found = prefixes
            .SelectMany(prefix =>
                newestFirst.Where(path => Path.GetFileName(path).StartsWith(prefix, StringComparison.Ordinal)).Take(1)
            )
            .ToList();
        found.ForEach(path => _files.AddFile("root" + path, path));
        await AddLibrariesOfAsync(found);
        return found.Count > 0;
    }

    public async Task<FileSet> FinishAsync(string moreDockerfile)
    {
        var tools = Tools.Select(tool => "/bin/" + tool).Where(File.Exists).ToList();
        tools.ForEach(tool => _files.AddFile("root" + tool, tool).AddLink("root/usr" + tool, tool));
        await AddLibrariesOfAsync(tools);
        const string Authorities = "/etc/ssl/certs/ca-certificates.crt";
        if (File.Exists(Authorities))
        {
            _files.AddFile("root" + Authorities, Authorities).AddLink("root/usr/lib/ssl/cert.pem", Authorities);
        }

        return _files
            .AddText("root/etc/passwd", "root:x:0:0::/:/bin/sh\nnobody:x:65534:65534::/tmp:/bin/false\n")
            .AddText("root/etc/group", "root:x:0:\nnogroup:x:65534:\n")
            .AddText("Dockerfile", "FROM scratch\nCOPY root/ /\n" + moreDockerfile);
    }

    [GeneratedRegex(@"(?:^|=> )(/.+) \(0x[0-9a-f]+\)$")]
    private static partial Regex LibraryPath();
}
