using System.CommandLine;
using System.Reflection;

namespace Hoosegow.Cli.Commands;

internal sealed class InitCommand : Command
{
    private static readonly Assembly Tool = typeof(InitCommand).Assembly;

    private static readonly Argument<string> Folder = new("DIR")
    {
        Description = "Where to write it. No file is overwritten.",
    };
    private static readonly Option<string> Language = new Option<string>("--language")
    {
        Description = "The inmate's language.",
        DefaultValueFactory = _ => "csharp",
    }.AcceptOnlyFromAmong("csharp", "python");

    public InitCommand()
        : base("init")
    {
        Description = Help.Describe(
            "Writes a working inmate to start from.",
            example: "hoosegow init my-inmate --language python"
        );
        Add(Folder);
        Add(Language);
        SetAction(Run);
    }

    private static int Run(ParseResult parsed)
    {
        var folder = parsed.GetRequiredValue(Folder);
        var files = PlanFiles(folder, parsed.GetRequiredValue(Language));
        try
        {
            RefuseClashes(Directory.CreateDirectory(folder), files.Keys);
            foreach (var (path, template) in files)
            {
                File.WriteAllText(path, FillIn(template));
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new FailureException($"Cannot write the inmate: {e.Message}");
        }

        var paths = string.Join(", ", files.Keys);
        Console.WriteLine($"Wrote {paths}. Try it:\n  hoosegow call --inmate {folder} greet world");
        return ExitCode.Success;
    }

    /// <summary>Each path to write, with its template. Templates are resources named LANGUAGE/FILE.</summary>
    private static Dictionary<string, string> PlanFiles(string folder, string language) =>
        Tool.GetManifestResourceNames()
            .Where(name => name.StartsWith(language, StringComparison.Ordinal))
            .ToDictionary(name => Path.Combine(folder, name[(language.Length + 1)..]));

    /// <summary>A project of any name clashes too, since it would decide what the folder is built as.</summary>
    private static void RefuseClashes(DirectoryInfo folder, IEnumerable<string> paths)
    {
        var projects = folder.GetFiles("*.csproj").Select(file => file.FullName);
        if (paths.Concat(projects).FirstOrDefault(Path.Exists) is { } existing)
        {
            throw new UsageException($"{existing} already exists. Choose another folder.");
        }
    }

    private static string FillIn(string template)
    {
        using var reader = new StreamReader(Tool.GetManifestResourceStream(template)!);
        return reader.ReadToEnd().Replace("${VERSION}", PackageVersion(), StringComparison.Ordinal);
    }

    private static string PackageVersion()
    {
        var withCommit = Tool.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
        return withCommit.Split('+')[0];
    }
}
