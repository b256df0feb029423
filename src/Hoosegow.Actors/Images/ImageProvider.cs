using System.Collections.Concurrent;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>Gets a sandbox its image: by name, or from an inmate's folder under a hash of its content.</summary>
internal sealed class ImageProvider(
    IImageStore store,
    ImageOptions options,
    HostPlatform platform,
    string architecture,
    Progress progress,
    CancellationToken cancellation
)
{
    /// <summary>As a base image's name: assemble one from this machine, and do not try a registry.</summary>
    public const string HostBase = "host";

    /// <summary>Raise it when the same inputs give another image, as when an assembled base gains files.</summary>
    private const string Edition = "3";

    private const string NameAdvice =
        "Check the name, and pull or build it first; 'hoosegow build DIR' builds an inmate.";

    private static readonly ConcurrentDictionary<string, SemaphoreSlim> Builds = new();

    public CarriedWarden? Warden { get; init; } = CarriedWarden.Current;

    /// <summary>The portable one would only slow an inmate's start, and might not run on its base.</summary>
    private CarriedWarden? WardenOfInmates =>
        Warden is { IsNative: true } && Warden.Architecture == architecture ? Warden : null;

    private bool CanAssemble => platform.SharesProgramsWith(architecture);

    public static bool IsImageName(string name) => ImageNames.IsValid(name);

    public async Task<InmateImage> GetAsync(string? folder, string? image)
    {
        if (folder is null)
        {
            return await FindOrPullAsync(image ?? throw new ArgumentNullException(nameof(image)));
        }

        return await InTurnAsync(folder, () => FindOrBuildAsync(folder));
    }

    /// <summary>The image with one more layer, which has the warden. It runs nothing, so it needs no shell.</summary>
    /// <exception cref="NoWardenException">There can be no such image.</exception>
    public async Task<InmateImage> AddWardenAsync(InmateImage image)
    {
        var warden = WardenFor(image);
        var withWarden = image.Warden == warden.Id ? image : await InTurnAsync(image.Id, FindOrDeriveAsync);
        return withWarden with { Name = image.Name, PromisesReady = true };

        async Task<InmateImage> FindOrDeriveAsync()
        {
            var context = new FileSet(platform).AddText("Dockerfile", $"FROM {image.Id}\n{warden.Instructions}");
            var name = ImageNames.WithWarden(image.Name, context.Hash());
            try
            {
                return await store.FindAsync(name)
                    ?? await BuildAsync(name, CarriedWarden.AddTo(context), usersOwn: null);
            }
            catch (RefusalException e)
            {
                throw await store.FindAsync(image.Id) is null
                    ? new ImageMissingException($"The image {image.Name} is gone.")
                    : new NoWardenException(e.Message);
            }
        }
    }

    /// <summary>An image with a shell and little else, for probing an engine.</summary>
    public async Task<InmateImage> GetShellAsync() =>
        CanAssemble
            ? await FindOrBuildBaseAsync("shell", await new HostRoot(cancellation).FinishAsync())
            : await FindOrPullAsync("busybox:stable");

    private CarriedWarden WardenFor(InmateImage image)
    {
        if (Warden is null)
        {
            throw new NoWardenException("Hoosegow.Actors was built without one");
        }

        if (Warden.Architecture != architecture)
        {
            throw new NoWardenException($"it was built for {Warden.Architecture}, and the engine is {architecture}");
        }

        return image.HasBuildTriggers
            ? throw new NoWardenException("the image has ONBUILD instructions, which would run outside the sandbox")
            : Warden;
    }

    /// <summary>Two sandboxes of one inmate start together, and the second should find the first one's image.</summary>
    private async Task<InmateImage> InTurnAsync(string source, Func<Task<InmateImage>> findOrBuild)
    {
        var turn = Builds.GetOrAdd(source, _ => new SemaphoreSlim(1));
        await turn.WaitAsync(cancellation);
        try
        {
            return await findOrBuild();
        }
        finally
        {
            turn.Release();
        }
    }

    private async Task<InmateImage> FindOrBuildAsync(string folder)
    {
        var recipe = Recipe.For(folder, platform);
        var warden = recipe is SourceRecipe ? WardenOfInmates : null;
        var baseName = options.BaseImage ?? (recipe as SourceRecipe)?.UsualBase;

        // Otherwise the base counts by its name alone, and is not needed to find an image that is up to date.
        var baseCountsByContent = options.Pull == PullPolicy.Always || options.BaseImage is not (null or HostBase);
        var baseImage = baseCountsByContent ? await GetBaseAsync(recipe) : null;

        var name = recipe.Inputs() is { } inputs ? NameFor(inputs) : null;
        if (name is not null && await store.FindAsync(name) is { } existing)
        {
            return existing;
        }

        baseImage ??= await GetBaseAsync(recipe);
        var workspace = Directory.CreateTempSubdirectory("hoosegow-build-");
        try
        {
            var tools = new ToolSettings(options.BuildTimeout, progress, cancellation);
            var context = await recipe.PrepareAsync(
                new Build(workspace.FullName, architecture, baseImage?.Name, tools) { Warden = warden }
            );

            // Where the inputs cannot be listed, only the output can tell whether anything changed.
            name ??= NameFor(context);
            return await store.FindAsync(name) ?? await BuildAsync(name, context, recipe.UsersDockerfile);
        }
        finally
        {
            workspace.Delete(recursive: true);
        }

        string NameFor(FileSet files) =>
            ImageNames.OfInmate(folder, files.Hash(Edition + warden?.Id, architecture, baseName, baseImage?.Id));
    }

    /// <summary>Null where the folder names its own.</summary>
    private async Task<InmateImage?> GetBaseAsync(Recipe recipe)
    {
        if (recipe is not SourceRecipe source)
        {
            return null;
        }

        if (options.BaseImage == HostBase)
        {
            return await AssembleBaseAsync(source);
        }

        try
        {
            return await FindOrPullAsync(options.BaseImage ?? source.UsualBase);
        }
        catch (RefusalException e) when (options.BaseImage is null && CanAssemble)
        {
            progress(e.Message);
            progress(
                $"Could not pull {source.UsualBase}, so the base image is assembled from this machine's libraries.",
                isNotice: true
            );
            return await AssembleBaseAsync(source);
        }
    }

    private async Task<InmateImage> AssembleBaseAsync(SourceRecipe recipe)
    {
        if (!CanAssemble)
        {
            throw new EngineException(
                $"A base image can be assembled only on Linux, with the engine's architecture ({architecture}). "
                    + "Set images.base-image."
            );
        }

        return await FindOrBuildBaseAsync(recipe.Language, await recipe.AssembleBaseAsync(cancellation));
    }

    private async Task<InmateImage> FindOrBuildBaseAsync(string kind, FileSet files)
    {
        var name = ImageNames.OfAssembledBase(kind, files.Hash());
        return await store.FindAsync(name) ?? await BuildAsync(name, files, usersOwn: null);
    }

    private async Task<InmateImage> FindOrPullAsync(string name)
    {
        if (options.Pull != PullPolicy.Always && await store.FindAsync(name) is { } present)
        {
            return present;
        }

        if (options.Pull == PullPolicy.Never)
        {
            throw new RefusalException($"The engine has no image {name}, and the pull policy is 'never'. {NameAdvice}");
        }

        try
        {
            progress($"Pulling {name}");
            await store.PullAsync(name);
        }
        catch (RefusalException e)
        {
            throw new RefusalException(
                $"{e.Message.TrimEnd('.')}. {NameAdvice} A private registry needs 'docker login' or images.registries."
            );
        }

        return await store.FindAsync(name)
            ?? throw new RefusalException($"The engine could not pull {name}. {NameAdvice}");
    }

    private async Task<InmateImage> BuildAsync(string name, FileSet context, Dockerfile? usersOwn)
    {
        progress($"Building {name}");
        var temporary = new FileStreamOptions
        {
            Mode = FileMode.Create,
            Access = FileAccess.ReadWrite,
            Share = FileShare.None,
            BufferSize = 64 * 1024,
            Options = FileOptions.DeleteOnClose,
        };
        await using var archive = new FileStream(Path.GetTempFileName(), temporary);
        context.WriteTar(archive);
        archive.Position = 0;
        await store.BuildAsync(name, archive, usersOwn);
        return await store.FindAsync(name)
            ?? throw new EngineException(
                $"The engine could not build {name}, and did not say why. Try 'docker build' on the folder."
            );
    }
}
