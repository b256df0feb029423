using System.Text.RegularExpressions;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A root file system made of this Linux machine's programs and the libraries that they load.</summary>
internal sealed partial class HostRoot(CancellationToken cancellation)
{
    // The folder of the build context that becomes the image's root.
    private const string Root = "root";
    private const string Authorities = "/etc/ssl/certs/ca-certificates.crt";

    // So that an inmate can start a child process, as it could on the usual base.
    private static readonly string[] Tools = ["sh", "cat", "echo", "env", "head", "ls", "sleep", "true", "false"];

    private readonly FileSet _files = new(HostPlatform.Current, forAnyUser: true);
    private readonly List<string> _instructions = ["FROM scratch", $"COPY {Root}/ /"];

    public void AddFile(string path) => _files.AddFile(Root + path, path);

    public void SetVariable(string name, string value) => _instructions.Add($"ENV {name}={value}");

    public Task AddProgramAsync(string path)
    {
        AddFile(path);
        return AddLibrariesOfAsync([path]);
    }

    /// <summary>Adds those that this machine has, to both /bin and /usr/bin.</summary>
    public Task AddToolsAsync(IEnumerable<string> names)
    {
        var sources = names.Select(Find).OfType<string>().ToList();
        foreach (var source in sources)
        {
            var path = "/bin/" + Path.GetFileName(source);
            _files.AddFile(Root + path, source);
            AddLink("/usr" + path, path);
        }

        return AddLibrariesOfAsync(sources);

        static string? Find(string name) => Array.Find([$"/bin/{name}", $"/usr/bin/{name}"], File.Exists);
    }

    public void AddLink(string path, string target)
    {
        if (path != target)
        {
            _files.AddLink(Root + path, target);
        }
    }

    /// <param name="path">In the image.</param>
    /// <param name="source">On this machine.</param>
    /// <param name="keep">Given a name below the folder.</param>
    public Task AddFolderAsync(string path, string source, Func<string, bool> keep)
    {
        _files.AddFolder($"{Root}{path}/", source, (name, _) => keep(name) && !IsMachinesOwn(name), contentOnly: true);
        var extensions = Directory.GetFiles(source, "*.so", SearchOption.AllDirectories);
        return AddLibrariesOfAsync(extensions.Where(file => keep(Path.GetRelativePath(source, file).Split('/')[0])));

        static bool IsMachinesOwn(string name) => name.Contains("sitecustomize", StringComparison.Ordinal);
    }

    public async Task AddLibrariesOfAsync(IEnumerable<string> binaries)
    {
        // ldd fails for a static program, which needs nothing.
        var listing = await new Tool(["ldd", .. binaries]).TryRunAsync(cancellation);
        foreach (var match in listing.Stdout.Select(line => LibraryPath().Match(line)).Where(match => match.Success))
        {
            AddFile(Path.GetFullPath(match.Groups["path"].Value));
        }
    }

    /// <summary>Adds the libraries beside the C library whose names start so. False if there are none.</summary>
    public async Task<bool> AddLibrariesNamedAsync(params string[] prefixes)
    {
        var libc = _files.Names.First(name => name.EndsWith("/libc.so.6", StringComparison.Ordinal))[Root.Length..];
        var found = prefixes.Select(NewestNamed).OfType<string>().ToList();
        found.ForEach(AddFile);
        await AddLibrariesOfAsync(found);
        return found.Count > 0;

        // The shortest name is the one that programs ask for, such as libssl.so.3.
        string? NewestNamed(string prefix) =>
            Directory
                .GetFiles(Path.GetDirectoryName(libc)!)
                .Where(path => Path.GetFileName(path).StartsWith(prefix, StringComparison.Ordinal))
                .OrderBy(path => path.Length)
                .ThenByDescending(path => path, StringComparer.Ordinal)
                .FirstOrDefault();
    }

    /// <summary>
    /// Python's ctypes finds a library by asking ldconfig for its list. The real one would need a cache, which only a
    /// container could build, so a script stands in for it and lists the libraries that have been added.
    /// </summary>
    public async Task AddLibraryListAsync()
    {
        const string Lister = "/sbin/ldconfig";
        const string List = "/etc/ld.so.list";
        if (!File.Exists(Lister))
        {
            return;
        }

        var added = _files.Names.ToHashSet();
        var all = await new Tool(Lister, "-p").TryRunAsync(cancellation);
        var present = all.Stdout.Where(line => added.Contains(Root + line.Split(" => ")[^1]));
        _files.AddText(Root + List, string.Concat(present.Select(line => $"\t{line}\n")));
        _files.AddText(Root + Lister, $"#!/bin/sh\nexec /bin/cat {List}\n", isExecutable: true);
    }

    public async Task<FileSet> FinishAsync()
    {
        await AddToolsAsync(Tools);
        if (File.Exists(Authorities))
        {
            AddFile(Authorities);
            AddLink("/usr/lib/ssl/cert.pem", Authorities);
        }

        return _files
            .AddText($"{Root}/etc/passwd", "root:x:0:0::/:/bin/sh\nnobody:x:65534:65534::/tmp:/bin/false\n")
            .AddText($"{Root}/etc/group", "root:x:0:\nnogroup:x:65534:\n")
            .AddText($"{Root}/etc/nsswitch.conf", "passwd: files\ngroup: files\nhosts: files dns\n")
            .AddText("Dockerfile", string.Join('\n', _instructions));
    }

    [GeneratedRegex(@"(?:^|=> )(?<path>/.+) \(0x[0-9a-f]+\)$")]
    private static partial Regex LibraryPath();
}
