using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A folder with its own Dockerfile: the folder is the context.</summary>
internal sealed class DockerfileRecipe(string folder, HostPlatform platform) : Recipe(folder, platform)
{
    public override Dockerfile UsersDockerfile => new(File.ReadAllText(Path.Combine(Folder, "Dockerfile")));

    public override FileSet Inputs()
    {
        var ignore = DockerIgnore.In(Folder);
        return new FileSet(Platform).AddFolder(prefix: "", Folder, (name, isFolder) =>
            name is "Dockerfile" or ".dockerignore" || ignore.Keeps(name, isFolder)
        );
    }

    public override Task<FileSet> PrepareAsync(Build build) => Task.FromResult(Inputs());
}
