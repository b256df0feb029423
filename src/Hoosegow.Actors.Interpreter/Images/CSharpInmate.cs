using System.Text.RegularExpressions;
using System.Xml.Linq;
using Hoosegow.Actors.Interpreter.Cells;

namespace Hoosegow.Actors.Interpreter.Images;

/// <summary>The C# kernel, as a project that references the host's packages.</summary>
internal static partial class CSharpInmate
{
    private const string Project = "Kernel.csproj";

    private static readonly string[] OwnPackages = ["Microsoft.CodeAnalysis.CSharp", "Nerdbank.MessagePack"];

    public static InmateFolder With(IEnumerable<string> packages)
    {
        var folder = new InmateFolder("csharp");
        var project = XElement.Parse(folder.Take($"{Project}.template"));
        var chosen = packages.Select(package => package.Split('@')).Select(parts => (Id: parts[0], Version: parts[1]));
        var references = chosen
            .Concat(OwnPackages.Select(id => (Id: id, Version: OurVersionOf(id))))
            .DistinctBy(package => package.Id, StringComparer.OrdinalIgnoreCase)
            .Select(package => Reference(package.Id, package.Version));
        project.Add(new XElement("ItemGroup", references));
        folder.Add(Project, project.ToString());

        // MSBuild takes the nearest of each, and the folder may lie below somebody's own.
        folder.Add("Directory.Build.props", "<Project />");
        folder.Add("Directory.Build.targets", "<Project />");
        folder.Add("Directory.Packages.props", "<Project />");
        return folder;
    }

    public static string? ProblemWith(string package) =>
        IdAndVersion().IsMatch(package)
            ? null
            : $"'{Wording.SafeLine(package)}' is not a NuGet package with its version, such as Humanizer.Core@3.0.10.";

    private static XElement Reference(string id, string version) =>
        new("PackageReference", new XAttribute("Include", id), new XAttribute("Version", version));

    private static string OurVersionOf(string id)
    {
        using var versions = new MemoryStream(InmateFolder.Resource("versions.props"));
        var entry = XElement.Load(versions).Descendants().First(each => each.Attribute("Include")?.Value == id);
        return entry.Attribute("Version")!.Value;
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_][A-Za-z0-9_.-]*@[0-9][A-Za-z0-9.+-]*\z")]
    private static partial Regex IdAndVersion();
}
