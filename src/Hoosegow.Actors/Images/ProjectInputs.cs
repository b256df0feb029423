using System.Xml;
using System.Xml.Linq;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>
/// Lists the files that a project is built from, by reading its XML: its folder, the projects and files that it names,
/// and the MSBuild files above it. Asking MSBuild would take longer than a whole call.
/// </summary>
internal sealed class ProjectInputs
{
    private static readonly string[] Inherited =
    [
        "Directory.Build.props",
        "Directory.Build.targets",
        "Directory.Packages.props",
        "global.json",
        "nuget.config",
        "NuGet.config",
        "NuGet.Config",
    ];

    private static readonly string[] NotSources = ["bin", "obj", ".git", ".vs", ".idea", ".vscode"];

    // The compiler reads these whatever .dockerignore says.
    private static readonly string[] Compiled = [".cs", ".csproj", ".props", ".targets", ".resx"];

    private readonly FileSet _files = new(HostPlatform.Current);
    private readonly HashSet<(string File, string ProjectFolder)> _read = [];
    private readonly string _root;
    private bool _isComplete = true;

    private ProjectInputs(string root) => _root = root;

    /// <summary>Null if a path or a package version is computed, and so cannot be known from the text.</summary>
    public static FileSet? Of(string project)
    {
        var inputs = new ProjectInputs(Path.GetDirectoryName(project)!);
        inputs.AddProject(project);
        return inputs._isComplete ? inputs._files : null;
    }

    private void AddProject(string project)
    {
        var folder = Path.GetDirectoryName(project)!;
        if (!File.Exists(project) || _read.Contains((project, folder)))
        {
            return;
        }

        Read(project, folder);
        AddFolder(folder);
        foreach (var file in InheritedBy(folder))
        {
            AddFile(file);
            if (Path.GetExtension(file) is ".props" or ".targets")
            {
                Read(file, folder);
            }
        }
    }

    private static IEnumerable<string> InheritedBy(string folder)
    {
        var here = Inherited.Select(name => Path.Combine(folder, name)).Where(File.Exists);
        return Path.GetDirectoryName(folder) is { } above ? here.Concat(InheritedBy(above)) : here;
    }

    private void Read(string file, string projectFolder)
    {
        if (!_read.Add((file, projectFolder)))
        {
            return;
        }

        try
        {
            foreach (var element in XDocument.Load(file).Descendants())
            {
                var versionFloats = element.Attribute("Version")?.Value.Contains('*', StringComparison.Ordinal) == true;
                _isComplete &= !versionFloats;
                foreach (var path in PathsIn(element))
                {
                    Follow(element.Name.LocalName, Expand(path, file, projectFolder), file, projectFolder);
                }
            }
        }
        catch (XmlException)
        {
            // The build reports it, with a line number.
            _isComplete = false;
        }
    }

    private static string[] PathsIn(XElement element)
    {
        var paths = element.Name.LocalName switch
        {
            "Import" when element.Attribute("Sdk") is null => element.Attribute("Project")?.Value,
            "HintPath" => element.Value,
            "ProjectReference" or "Compile" or "EmbeddedResource" or "Content" => element.Attribute("Include")?.Value,
            "None" or "AdditionalFiles" or "NativeLibrary" => element.Attribute("Include")?.Value,
            _ => null,
        };
        return paths?.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];
    }

    private static string Expand(string path, string file, string projectFolder) =>
        path.Replace("$(MSBuildThisFileDirectory)", Path.GetDirectoryName(file) + "/", StringComparison.Ordinal)
            .Replace("$(MSBuildProjectDirectory)", projectFolder, StringComparison.Ordinal)
            .Replace('\\', '/');

    private void Follow(string kind, string path, string file, string projectFolder)
    {
        if (IsComputed(kind, path))
        {
            // The usual way to chain Directory.Build.props files names one that is read anyway.
            _isComplete &=
                path.Contains("GetPathOfFileAbove", StringComparison.Ordinal) && Inherited.Any(path.Contains);
            return;
        }

        var relativeTo = kind == "Import" ? Path.GetDirectoryName(file)! : projectFolder;
        var target = Path.GetFullPath(UpToWildcard(path), relativeTo);
        if (kind == "ProjectReference")
        {
            AddProject(target);
        }
        else if (Directory.Exists(target))
        {
            AddFolder(target);
        }
        else if (File.Exists(target))
        {
            AddFile(target);
            if (kind == "Import")
            {
                Read(target, projectFolder);
            }
        }
    }

    private static bool IsComputed(string kind, string path)
    {
        var hasVariable =
            path.Contains("$(", StringComparison.Ordinal) || path.Contains("@(", StringComparison.Ordinal);
        var namesManyProjects = kind is "ProjectReference" or "Import" && path.Contains('*', StringComparison.Ordinal);
        return hasVariable || namesManyProjects;
    }

    /// <summary>A pattern stands for the whole folder that it searches.</summary>
    private static string UpToWildcard(string path)
    {
        var wildcard = path.AsSpan().IndexOfAny('*', '?');
        return wildcard < 0 ? path : path[..(path.LastIndexOf('/', wildcard) + 1)] + ".";
    }

    private void AddFile(string file) => _files.AddFile(Path.GetRelativePath(_root, file), file);

    private void AddFolder(string folder)
    {
        var ignore = DockerIgnore.In(folder);
        _files.AddFolder(Path.GetRelativePath(_root, folder) + "/", folder, Counts, contentOnly: true);

        bool Counts(string name, bool isFolder) =>
            isFolder
                ? !NotSources.Contains(Path.GetFileName(name))
                : ignore.Keeps(name, isFolder) || name == ".dockerignore" || Compiled.Contains(Path.GetExtension(name));
    }
}
