using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A folder in a language that we have a runner for. It can also become a local process.</summary>
internal abstract class SourceRecipe(string folder, HostPlatform platform) : Recipe(folder, platform)
{
    public abstract string Language { get; }

    public abstract string UsualBase { get; }

    public static SourceRecipe ForLanguageIn(string folder, HostPlatform platform)
    {
        if (!Directory.Exists(folder))
        {
            throw new EngineException($"The inmate folder {folder} does not exist.");
        }

        return Directory.GetFiles(folder, "*.csproj") switch
        {
            [var project] => new DotNetRecipe(folder, Path.GetFullPath(project), platform),
            [_, ..] => throw new EngineException(
                $"The inmate folder {folder} holds several .csproj files. Keep one, or add a Dockerfile."
            ),
            [] when File.Exists(Path.Combine(folder, "inmate.py")) => new PythonRecipe(folder, platform),
            [] => throw new EngineException(
                $"The inmate folder {folder} holds no .csproj, inmate.py or Dockerfile. "
                    + "'hoosegow init' writes an inmate."
            ),
        };
    }

    /// <summary>Makes the build context of a base from this machine's files, for where none can be pulled.</summary>
    public abstract Task<FileSet> AssembleBaseAsync(CancellationToken cancellation);

    /// <summary>Returns the command that starts the runner on this machine.</summary>
    public abstract Task<string[]> BuildLocallyAsync(ToolSettings tools);

    /// <summary>The text of a file that travels inside this assembly.</summary>
    protected static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Recipe).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    /// <summary>Adds the Dockerfile, with the build's warden, if it has one, in front of the entry point.</summary>
    protected static FileSet UnderWarden(FileSet context, string dockerfile, Build build, WardenRole role)
    {
        const string EntryPoint = "ENTRYPOINT [";
        if (build.Warden is not { } warden)
        {
            return context.AddText("Dockerfile", dockerfile);
        }

        var word = role == WardenRole.ForkServer ? "fork-server" : "worker";
        var start = $"{warden.Instructions}{EntryPoint}\"{CarriedWarden.PathInImage}\", \"{word}\", ";
        return CarriedWarden
            .AddTo(context)
            .AddText("Dockerfile", dockerfile.Replace(EntryPoint, start, StringComparison.Ordinal));
    }

    /// <summary>One of our Dockerfiles, starting from the build's base.</summary>
    protected static string FillIn(string template, Build build) =>
        Resource(template).Replace("${BASE}", build.BaseImage, StringComparison.Ordinal);
}
