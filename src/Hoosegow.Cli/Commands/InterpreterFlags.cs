using System.CommandLine;
using Hoosegow.Actors;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Actors.Interpreter.Configuration;
using Hoosegow.Actors.Interpreter.Images;

namespace Hoosegow.Cli.Commands;

/// <summary>The flags that choose an interpreter, and how they become its options.</summary>
internal static class InterpreterFlags
{
    public static readonly Option<string> Language = new Option<string>("--language")
    {
        Description = "The interpreter's language.",
    }.AcceptOnlyFromAmong("python", "csharp");
    public static readonly Option<string[]> Pip = new("--pip")
    {
        HelpName = "REQUIREMENT",
        Description = "A package or a wheel for Python's image. May be repeated.",
    };
    public static readonly Option<string[]> NuGet = new("--nuget")
    {
        HelpName = "ID@VERSION",
        Description = "A package for C#'s image. May be repeated.",
    };

    /// <exception cref="UsageException">A package is given for another language.</exception>
    public static CodeLanguage[] LanguagesIn(ParseResult parsed, CodeLanguage[] unlessNamed)
    {
        var languages = parsed.GetValue(Language) is { } name
            ? [Enum.Parse<CodeLanguage>(name, ignoreCase: true)]
            : unlessNamed;
        foreach (var other in Enum.GetValues<CodeLanguage>().Except(languages))
        {
            if (parsed.GetValue(PackagesFlagOf(other)) is [_, ..])
            {
                var needed = other.ToString().ToLowerInvariant();
                throw new UsageException($"{PackagesFlagOf(other).Name} goes with --language {needed}.");
            }
        }

        return languages;
    }

    public static string[] PackagesFor(ParseResult parsed, CodeLanguage language) =>
        parsed.GetValue(PackagesFlagOf(language)) ?? [];

    public static void Configure(ParseResult parsed, CodeLanguage language, CodeInterpreterOptions options)
    {
        Flags.Apply(parsed, options.Sandbox);
        foreach (var package in PackagesFor(parsed, language))
        {
            options.Packages.Add(package);
        }
    }

    /// <summary>Makes a sandbox's options an interpreter's, for a command that opens no notebook.</summary>
    public static InterpreterSettings Apply(ParseResult parsed, CodeLanguage language, HoosegowOptions sandbox)
    {
        var setup = new SandboxSetup(language, options => Configure(parsed, language, options));
        return AsUsage(() =>
        {
            setup.Apply(sandbox);
            return setup.Settings;
        });
    }

    /// <summary>What the library calls a bad argument is a bad flag here.</summary>
    public static T AsUsage<T>(Func<T> start)
    {
        try
        {
            return start();
        }
        catch (Exception e) when (e is ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new UsageException(e.Message);
        }
    }

    private static Option<string[]> PackagesFlagOf(CodeLanguage language) =>
        language == CodeLanguage.Python ? Pip : NuGet;
}
