using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A folder with its own Dockerfile: the folder is the context.</summary>
internal sealed class DockerfileRecipe(string folder) : Recipe(folder)
{
    public override string Language => "dockerfile";

    public override string? UsualBase => null;

    public override FileSet Inputs()
    {
        var ignore = DockerIgnore.In(Folder);
        return new FileSet().AddFolder("", Folder, (name, isFolder) =>
            name is "Dockerfile" or ".dockerignore" || ignore.Keeps(name, isFolder)
        );
    }

    public override Task<FileSet> PrepareAsync(Build build) => Task.FromResult(Inputs());

    public override Task<FileSet> AssembleBaseAsync(CancellationToken cancellation) =>
        throw new InvalidOperationException("A Dockerfile names its own base.");

    public override Task<string[]> BuildLocallyAsync(
        TimeSpan timeout,
        Progress progress,
        CancellationToken cancellation
    ) => BySource(Folder).BuildLocallyAsync(timeout, progress, cancellation);
}
