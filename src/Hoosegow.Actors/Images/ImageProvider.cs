using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>Gets a sandbox its image: by name, or from an inmate's folder under a tag that is a hash of its content.</summary>
internal sealed partial class ImageProvider(
    IImageStore store,
    ImageOptions options,
    string architecture,
    Progress progress,
    CancellationToken cancellation
)
{
    /// <summary>As a base image's name: assemble one from this machine, and do not try a registry.</summary>
    public const string HostBase = "host";

    private static readonly System.Collections.Concurrent.ConcurrentDictionary<string, SemaphoreSlim> Builds = new();

    private bool CanAssemble =>
        OperatingSystem.IsLinux()
        && architecture.Equals(RuntimeInformation.OSArchitecture.ToString(), StringComparison.OrdinalIgnoreCase);

    public static bool IsImageName(string name) => ImageName().IsMatch(name);

    public async Task<InmateImage> GetAsync(string? folder, string? image)
    {
        if (image is not null)
        {
            return await FindOrPullAsync(image);
        }

        // Two sandboxes of one inmate start together, and the second should find the first one's image.
        var turn = Builds.GetOrAdd(folder!, _ => new SemaphoreSlim(1));
        await turn.WaitAsync(cancellation);
        try
        {
            return await FindOrBuildAsync(folder!);
        }
        finally
        {
            turn.Release();
        }
    }

    /// <summary>An image with a shell and little else, for probing an engine.</summary>
    public async Task<InmateImage> GetShellAsync() =>
        CanAssemble
            ? await FindOrBuildBaseAsync("shell", await new HostRoot(cancellation).FinishAsync(""))
            : await FindOrPullAsync("busybox:stable");

    private async Task<InmateImage> FindOrBuildAsync(string folder)
    {
        var recipe = Recipe.For(folder);
        var wanted = options.BaseImage ?? recipe.UsualBase;
        var baseImage =
            recipe.UsualBase is not null
            && (options.Pull == PullPolicy.Always || (options.BaseImage ?? HostBase) != HostBase)
                ? await GetBaseAsync(recipe)
                : null;
        var name = recipe.Inputs() is { } inputs
            ? NameFor(folder, inputs.Hash(architecture, wanted, baseImage?.Id))
            : null;
        if (name is not null && await store.FindAsync(name) is { } existing)
        {
            return existing;
        }

        baseImage ??= recipe.UsualBase is null ? null : await GetBaseAsync(recipe);
        var workspace = Directory.CreateTempSubdirectory("hoosegow-build-");
        try
        {
            var isAssembled = baseImage?.Name.StartsWith("hoosegow-base-", StringComparison.Ordinal) == true;
            var context = await recipe.PrepareAsync(
                new Build(
                    workspace.FullName,
                    architecture,
                    baseImage?.Name,
                    isAssembled,
                    options.BuildTimeout,
                    progress,
                    cancellation
                )
            );

            // Where the inputs cannot be listed, only the output can tell whether anything changed.
            name ??= NameFor(folder, context.Hash(architecture, wanted, baseImage?.Id));
            return await store.FindAsync(name) ?? await BuildAsync(name, context);
        }
        finally
        {
            workspace.Delete(recursive: true);
        }
    }

    private static string NameFor(string folder, string hash) =>
        string.Join(
            '-',
            [
                "hoosegow",
                .. Word().Matches(new DirectoryInfo(folder).Name.ToLowerInvariant()).Select(word => word.Value).Take(4),
            ]
        )
        + ":"
        + hash;

    [GeneratedRegex(@"\A(?!.*\.\.)[a-zA-Z0-9][a-zA-Z0-9._:/@\[\]-]{0,400}\z")]
    private static partial Regex ImageName();

    [GeneratedRegex("[a-z0-9]{1,30}")]
    private static partial Regex Word();

    private async Task<InmateImage> FindOrPullAsync(string name)
    {
        if (options.Pull != PullPolicy.Always && await store.FindAsync(name) is { } present)
        {
            return present;
        }

        const string Advice = "Check the name, and pull or build it first; 'hoosegow build DIR' builds an inmate.";
        if (options.Pull == PullPolicy.Never)
        {
            throw new RefusalException(
                default,
                $"The engine has no image {name}, and the pull policy is 'never'. {Advice}"
            );
        }

        try
        {
            progress($"Pulling {name}");
            await store.PullAsync(name);
        }
        catch (RefusalException e)
        {
            throw new RefusalException(
                default,
                $"{e.Message.TrimEnd('.')}. {Advice} A private registry needs images.registries."
            );
        }

        return await store.FindAsync(name)
            ?? throw new RefusalException(default, $"The engine could not pull {name}. {Advice}");
    }

    private async Task<InmateImage> GetBaseAsync(Recipe recipe)
    {
        if (options.BaseImage != HostBase)
        {
            try
            {
                return await FindOrPullAsync(options.BaseImage ?? recipe.UsualBase!);
            }
            catch (RefusalException e) when (options.BaseImage is null && CanAssemble)
            {
                progress(e.Message);
                progress(
                    $"Could not pull {recipe.UsualBase}, so the base image is assembled from this machine's libraries.",
                    isNotice: true
                );
            }
        }

        return CanAssemble
            ? await FindOrBuildBaseAsync(recipe.Language, await recipe.AssembleBaseAsync(cancellation))
            : throw new EngineException(
                $"A base image can be assembled only on Linux, with the engine's architecture ({architecture}). Set images.base-image."
            );
    }

    private async Task<InmateImage> FindOrBuildBaseAsync(string kind, FileSet files)
    {
        var name = $"hoosegow-base-{kind}:{files.Hash()}";
        return await store.FindAsync(name) ?? await BuildAsync(name, files);
    }

    private async Task<InmateImage> BuildAsync(string name, FileSet context)
    {
        progress($"Building {name}");
        await using var archive = new FileStream(
            Path.GetTempFileName(),
            FileMode.Create,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16,
            FileOptions.DeleteOnClose
        );
        context.WriteTar(archive);
        archive.Position = 0;
        await store.BuildAsync(name, archive);
        return await store.FindAsync(name)
            ?? throw new EngineException(
                $"The engine could not build {name}, and did not say why. Try 'docker build' on the folder."
            );
    }
}
