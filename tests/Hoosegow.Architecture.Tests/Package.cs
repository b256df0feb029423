using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using Assembly = System.Reflection.Assembly;

namespace Hoosegow.Architecture.Tests;

/// <summary>One type's use of another. A nested type counts as the type that holds it.</summary>
internal sealed record Use(string User, string Used);

/// <summary>
/// A compiled project, with the folder that declares each of its types. Namespaces cannot tell the folder, since public
/// types all live in their package's root namespace.
/// </summary>
internal sealed partial class Package
{
    /// <summary>The folder of the files that lie beside the project file.</summary>
    public const string Root = ".";

    private static readonly string Repository = FindRepository(new DirectoryInfo(AppContext.BaseDirectory));

    /// <param name="name">The assembly's name.</param>
    /// <param name="sources">The folder that holds its folders, from the repository's root.</param>
    public Package(string name, string sources)
    {
        Assembly = Assembly.Load(name);
        FolderOf = ReadFolders(Path.Combine(Repository, sources));
        var types = new ArchLoader().LoadAssembly(Assembly).Build().Types;
        Uses = [.. types.SelectMany(UsesOf).Where(use => FolderOf.ContainsKey(use.User)).Distinct()];
    }

    public Assembly Assembly { get; }

    /// <summary>By the type's full name, without type parameters.</summary>
    public IReadOnlyDictionary<string, string> FolderOf { get; }

    public IReadOnlyList<Use> Uses { get; }

    public static string NameOf(System.Type type) => OutermostName(type.FullName ?? type.Name);

    /// <summary>The uses that go from a folder to a later one.</summary>
    public IEnumerable<Use> UsesAgainst(string[] order) =>
        Uses.Where(use => FolderOf.ContainsKey(use.Used))
            .Where(use => order.IndexOf(FolderOf[use.Used]) > order.IndexOf(FolderOf[use.User]));

    /// <summary>The types of another package that this one uses and the public cannot.</summary>
    public IEnumerable<string> InternalsUsedOf(Package other)
    {
        var exported = other.Assembly.ExportedTypes.Select(NameOf);
        return Uses.Select(use => use.Used).Where(other.FolderOf.ContainsKey).Except(exported);
    }

    private static IEnumerable<Use> UsesOf(IType user)
    {
        var targets = user.Dependencies.Select(dependency => dependency.Target);
        var arguments = user.Dependencies.SelectMany(dependency => Flatten(dependency.TargetGenericArguments));
        return targets
            .Concat(arguments)
            .Select(used => new Use(OutermostName(user.FullName), OutermostName(used.FullName)));
    }

    private static IEnumerable<IType> Flatten(IEnumerable<GenericArgument> arguments) =>
        arguments.SelectMany(argument => Flatten(argument.GenericArguments).Prepend(argument.Type));

    private static string OutermostName(string fullName) => fullName.Split('+', '/', '`', '[', '&')[0];

    private static Dictionary<string, string> ReadFolders(string sources)
    {
        var folders = new Dictionary<string, string>();
        foreach (var file in Directory.EnumerateFiles(sources, "*.cs", SearchOption.AllDirectories))
        {
            var path = Path.GetRelativePath(sources, file).Split(Path.DirectorySeparatorChar);
            var folder = path.Length > 1 ? path[0] : Root;
            if (folder is "bin" or "obj")
            {
                continue;
            }

            foreach (var type in TypesIn(File.ReadAllText(file)))
            {
                folders[type] = folder;
            }
        }

        return folders;
    }

    private static IEnumerable<string> TypesIn(string source)
    {
        var space = Namespace().Match(source).Groups["name"].Value;
        return Declaration().Matches(source).Select(type => $"{space}.{type.Groups["name"].Value}");
    }

    private static string FindRepository(DirectoryInfo? folder)
    {
        ArgumentNullException.ThrowIfNull(folder);
        var isRoot = File.Exists(Path.Combine(folder.FullName, "Hoosegow.Actors.sln"));
        return isRoot ? folder.FullName : FindRepository(folder.Parent);
    }

    [GeneratedRegex(@"^namespace (?<name>[\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    // The formatter puts a type that is not nested at the start of its line.
    [GeneratedRegex(
        @"^(public|internal) (\w+ )*(class|struct|record|interface|enum|delegate \S+) (?<name>\w+)",
        RegexOptions.Multiline
    )]
    private static partial Regex Declaration();
}
