using System.CommandLine;
using System.Reflection;

namespace Hoosegow.Cli.Commands;

internal sealed class InitCommand : Command
{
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
        : base(
            "init",
            "Writes a working inmate to start from.\n\nExample:\n  hoosegow init my-inmate --language python"
        )
    {
        Add(Folder);
        Add(Language);
        SetAction(Run);
    }

    private static int Run(ParseResult parsed)
    {
        var (folder, language, assembly) = (
            parsed.GetRequiredValue(Folder),
            parsed.GetRequiredValue(Language),
            typeof(InitCommand).Assembly
        );
        var version = assembly
            .GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion.Split('+')[0];
        var files = assembly
            .GetManifestResourceNames()
            .Where(name => name.StartsWith(language, StringComparison.Ordinal))
            .ToDictionary(name => Path.Combine(folder, name[(language.Length + 1)..]));
        try
        {
            if (
                files
                    .Keys.Concat(Directory.CreateDirectory(folder).GetFiles("*.csproj").Select(file => file.FullName))
                    .FirstOrDefault(Path.Exists) is
                { } existing
            )
            {
                throw new UsageException($"{existing} already exists. Choose another folder.");
            }

            foreach (var (path, resource) in files)
            {
                using var template = new StreamReader(assembly.GetManifestResourceStream(resource)!);
                File.WriteAllText(path, template.ReadToEnd().Replace("${VERSION}", version, StringComparison.Ordinal));
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new FailureException($"Cannot write the inmate: {e.Message}");
        }

        Console.WriteLine(
            $"Wrote {string.Join(", ", files.Keys)}. Try it:\n  hoosegow call --inmate {folder} greet world"
        );
        return ExitCode.Success;
    }
}
