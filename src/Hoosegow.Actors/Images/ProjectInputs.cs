using System.Xml;
using System.Xml.Linq;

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

    private static readonly string[] FileItems =
    [
        "ProjectReference",
        "Compile",
        "EmbeddedResource",
        "Content",
        "None",
        "AdditionalFiles",
        "NativeLibrary",
    ];

    // The compiler reads these whatever .dockerignore says.
    private static readonly string[] Compiled = [".cs", ".csproj", ".props", ".targets", ".resx"];

    private readonly FileSet _files = new();
    private readonly HashSet<(string File, string Project)> _read = [];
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
        if (!Read(project, folder))
        {
            return;
        }

        AddFolder(folder);
        for (var above = folder; above is not null; above = Path.GetDirectoryName(above))
        {
            foreach (var file in Inherited.Select(name => Path.Combine(above, name)).Where(File.Exists))
            {
                AddFile(file);
                _ = Path.GetExtension(file) is ".props" or ".targets" && Read(file, folder);
            }
        }
    }

    private bool Read(string file, string projectFolder)
    {
        if (!File.Exists(file) || !_read.Add((file, projectFolder)))
        {
            return false;
        }

        try
        {
            foreach (var element in XDocument.Load(file).Descendants())
            {
                var kind = element.Name.LocalName;
                var paths =
                    kind == "Import" && element.Attribute("Sdk") is null ? element.Attribute("Project")?.Value
                    : kind == "HintPath" ? element.Value
                    : FileItems.Contains(kind) ? element.Attribute("Include")?.Value
                    : null;
                _isComplete &= element.Attribute("Version")?.Value.Contains('*', StringComparison.Ordinal) != true;
                foreach (
                    var path in paths?.Split(
                        ';',
                        StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
                    ) ?? []
                )
                {
                    Follow(kind, path, file, projectFolder);
                }
            }
        }
        catch (XmlException)
        {
            // The build reports it, with a line number.
            _isComplete = false;
        }

        return true;
    }

    private void Follow(string kind, string path, string file, string projectFolder)
    {
        var here = Path.GetDirectoryName(file)!;
        path = path.Replace("$(MSBuildThisFileDirectory)", here + "/", StringComparison.Ordinal)
            .Replace("$(MSBuildProjectDirectory)", projectFolder, StringComparison.Ordinal)
            .Replace('\\', '/');
        if (
            path.Contains("$(", StringComparison.Ordinal)
            || path.Contains("@(", StringComparison.Ordinal)
            || (kind is "ProjectReference" or "Import" && path.Contains('*', StringComparison.Ordinal))
        )
        {
            // The usual way to chain Directory.Build.props files names one that is read anyway.
            _isComplete &=
                path.Contains("GetPathOfFileAbove", StringComparison.Ordinal) && Inherited.Any(path.Contains);
            return;
        }

        var wildcard = path.AsSpan().IndexOfAny('*', '?');
        var target = Path.GetFullPath(
            wildcard < 0 ? path : path[..(path.LastIndexOf('/', wildcard) + 1)] + ".",
            kind == "Import" ? here : projectFolder
        );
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
            _ = kind == "Import" && Read(target, projectFolder);
        }
    }

    private void AddFile(string file) => _files.AddFile(Path.GetRelativePath(_root, file), file);

    private void AddFolder(string folder)
    {
        var ignore = DockerIgnore.In(folder);
        _files.AddFolder(
            Path.GetRelativePath(_root, folder) + "/",
            folder,
            (name, isFolder) =>
                isFolder
                    ? Path.GetFileName(name) is not ("bin" or "obj" or ".git" or ".vs" or ".idea" or ".vscode")
                    : ignore.Keeps(name, false)
                        || name == ".dockerignore"
                        || Compiled.Contains(Path.GetExtension(name)),
            contentOnly: true
        );
    }
}
