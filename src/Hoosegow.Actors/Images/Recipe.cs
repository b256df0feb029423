using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <param name="Workspace">An empty folder that lasts until the image is built.</param>
/// <param name="Architecture">The engine's, as in a .NET runtime identifier.</param>
/// <param name="BaseImage">What the Dockerfile starts from.</param>
/// <param name="BaseIsAssembled">Whether that base was made from this machine's files.</param>
/// <param name="Timeout">For each tool that is run.</param>
/// <param name="Progress">Takes the tools' output.</param>
/// <param name="Cancellation">Stops them.</param>
internal sealed record Build(
    string Workspace,
    string Architecture,
    string? BaseImage,
    bool BaseIsAssembled,
    TimeSpan Timeout,
    Progress Progress,
    CancellationToken Cancellation
);

/// <summary>How one kind of inmate folder becomes an image, or a local process.</summary>
internal abstract class Recipe(string folder)
{
    public abstract string Language { get; }

    /// <summary>Null where the folder names its own.</summary>
    public abstract string? UsualBase { get; }

    protected string Folder { get; } = Path.GetFullPath(folder);

    public static Recipe For(string folder) =>
        File.Exists(Path.Combine(folder, "Dockerfile")) ? new DockerfileRecipe(folder) : BySource(folder);

    /// <summary>Everything that decides what the image holds. Null if that cannot be known without building.</summary>
    public abstract FileSet? Inputs();

    /// <summary>Makes the build context.</summary>
    public abstract Task<FileSet> PrepareAsync(Build build);

    public abstract Task<FileSet> AssembleBaseAsync(CancellationToken cancellation);

    /// <summary>Returns the command that starts the runner on this machine.</summary>
    public abstract Task<string[]> BuildLocallyAsync(
        TimeSpan timeout,
        Progress progress,
        CancellationToken cancellation
    );

    protected static Recipe BySource(string folder) =>
        (Directory.Exists(folder) ? Directory.GetFiles(folder, "*.csproj") : null) switch
        {
            null => throw new EngineException($"The inmate folder {folder} does not exist."),
            [var project] => new DotNetRecipe(folder, Path.GetFullPath(project)),
            [_, ..] => throw new EngineException(
                $"The inmate folder {folder} holds several .csproj files. Keep one, or add a Dockerfile."
            ),
            _ when File.Exists(Path.Combine(folder, "inmate.py")) => new PythonRecipe(folder),
            _ => throw new EngineException(
                $"The inmate folder {folder} holds no .csproj, inmate.py or Dockerfile. 'hoosegow init' writes an inmate."
            ),
        };

    /// <summary>The text of a file that travels inside this assembly.</summary>
    protected static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Recipe).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    /// <summary>A folder in the user's cache for these inputs, filled at most once. It appears whole or not at all.</summary>
    protected static async Task<string> CachedAsync(FileSet? inputs, Func<string, Task> fill)
    {
        var cache = Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } chosen
            ? chosen
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
        var target = Path.Combine(cache, "hoosegow", inputs?.Hash() ?? Path.GetRandomFileName());
        if (!Directory.Exists(target))
        {
            var draft = Directory.CreateDirectory($"{target}.{Path.GetRandomFileName()}");
            try
            {
                await fill(draft.FullName);
                Directory.Move(draft.FullName, target);
            }
            catch (Exception e)
            {
                draft.Delete(recursive: true);
                if (e is not IOException || !Directory.Exists(target))
                {
                    throw;
                }
            }
        }

        return target;
    }
}
