using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>How one kind of inmate folder becomes an image.</summary>
internal abstract class Recipe(string folder, HostPlatform platform)
{
    /// <summary>The folder's own Dockerfile, if that is what is built.</summary>
    public virtual Dockerfile? UsersDockerfile => null;

    protected string Folder { get; } = Path.GetFullPath(folder);

    protected HostPlatform Platform => platform;

    public static Recipe For(string folder, HostPlatform platform) =>
        File.Exists(Path.Combine(folder, "Dockerfile"))
            ? new DockerfileRecipe(folder, platform)
            : SourceRecipe.ForLanguageIn(folder, platform);

    /// <summary>Everything that decides what the image holds. Null if that cannot be known without building.</summary>
    public abstract FileSet? Inputs();

    /// <summary>Makes the build context.</summary>
    public abstract Task<FileSet> PrepareAsync(Build build);
}
