using Hoosegow.Actors.Interpreter.Configuration;

namespace Hoosegow.Actors.Interpreter.Images;

/// <summary>Makes a sandbox's options those of an interpreter, when the sandbox asks for them.</summary>
internal sealed class SandboxSetup(CodeLanguage language, Action<CodeInterpreterOptions>? configure)
{
    private const int MostWarmNotebooks = 1000;

    private InterpreterSettings? _settings;

    public InterpreterSettings Settings =>
        _settings ?? throw new InvalidOperationException("The sandbox has not started.");

    /// <exception cref="ArgumentException">The interpreter's own options are wrong.</exception>
    public void Apply(HoosegowOptions sandbox)
    {
        var options = new CodeInterpreterOptions(sandbox);
        configure?.Invoke(options);
        if (ProblemsWith(options).ToList() is [_, ..] problems)
        {
            throw new ArgumentException($"The interpreter's options are wrong: {string.Join(' ', problems)}");
        }

        var isPython = language == CodeLanguage.Python;
        _settings = new InterpreterSettings(language)
        {
            PackageNames = isPython ? [.. options.Packages.Select(PythonInmate.NameOf)] : [.. options.Packages],
            WarmNotebooks = options.WarmNotebooks,
            Timeout = sandbox.Limits.Timeout,
            Memory = sandbox.Limits.Memory,
            Files = sandbox.Limits.Files,
            HasNetwork = sandbox.Container.Network != "none" || sandbox.Unsandboxed,
        };
        if (sandbox.Image is null)
        {
            var inmate = isPython ? PythonInmate.With(options.Packages) : CSharpInmate.With(options.Packages);
            sandbox.Inmate = inmate.Write();
        }

        MakeRoom(sandbox, options.WarmNotebooks);
    }

    /// <summary>A value that is wrong stays so, for the sandbox to report.</summary>
    private static void MakeRoom(HoosegowOptions sandbox, int warmNotebooks)
    {
        if (
            sandbox.Limits.Timeout > TimeSpan.Zero
            && sandbox.Limits.Timeout < TimeSpan.MaxValue - InterpreterSettings.Grace
        )
        {
            sandbox.Limits.Timeout += InterpreterSettings.Grace;
        }

        // A warm notebook is a lease, which takes a place.
        if (sandbox.Pool.MaxConcurrentCalls > 0)
        {
            sandbox.Pool.MaxConcurrentCalls += warmNotebooks;
        }
    }

    private IEnumerable<string> ProblemsWith(CodeInterpreterOptions options)
    {
        if (!Enum.IsDefined(language))
        {
            yield return "the language must be Python or CSharp.";
        }

        if (options.Sandbox.Inmate is not null)
        {
            yield return "an interpreter is its own inmate, so inmate cannot be set.";
        }

        if (options.WarmNotebooks is < 0 or > MostWarmNotebooks)
        {
            yield return $"WarmNotebooks must be from 0 to {MostWarmNotebooks}.";
        }

        Func<string, string?> problemWith =
            language == CodeLanguage.Python ? PythonInmate.ProblemWith : CSharpInmate.ProblemWith;
        foreach (var problem in options.Packages.Select(package => problemWith(package ?? "")).OfType<string>())
        {
            yield return problem;
        }
    }
}
