using System.Formats.Tar;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Tests;

/// <summary>The image that commands run in: any image, and one layer with the warden.</summary>
public sealed class WardenImageTests
{
    private static readonly CarriedWarden Warden = new(IsNative: true, "x64", "abc");
    private static readonly InmateImage Busybox = new("busybox:1", "sha256:11", PromisesReady: false, Volumes: []);

    private readonly Store _store = new();

    [Fact]
    public async Task It_is_built_once_for_an_image_and_a_warden_under_a_name_that_prune_knows()
    {
        var first = await AddAsync(Busybox, Warden);
        var again = await AddAsync(Busybox, Warden);
        await AddAsync(Busybox with { Id = "sha256:22" }, Warden);
        await AddAsync(Busybox, Warden with { SourceHash = "def" });

        Assert.Equal((first.Id, "busybox:1", true), (again.Id, first.Name, first.PromisesReady));
        Assert.Equal(3, _store.Dockerfiles.Count);
        Assert.All(_store.Dockerfiles.Keys, name => Assert.True(ImageNames.IsOurs(name)));
        Assert.Single(_store.Dockerfiles.Keys.DistinctBy(name => name.Split(':')[0]));
        Assert.Equal(
            "FROM sha256:11\nCOPY hoosegow-warden /.hoosegow/warden\nLABEL hoosegow.warden=native-x64-abc\n",
            _store.Dockerfiles[first.Id]
        );
    }

    [Fact]
    public async Task An_image_that_has_this_warden_is_used_as_it_is()
    {
        Assert.Equal(Busybox.Id, (await AddAsync(Busybox with { Warden = Warden.Id }, Warden)).Id);
        Assert.Empty(_store.Dockerfiles);
    }

    [Fact]
    public async Task Where_there_can_be_none_the_cause_is_named_and_nothing_is_built()
    {
        Assert.Contains("built without one", await RefusalAsync(Busybox, warden: null));
        Assert.Contains(
            "arm64, and the engine is x64",
            await RefusalAsync(Busybox, Warden with { Architecture = "arm64" })
        );
        Assert.Contains("ONBUILD", await RefusalAsync(Busybox with { HasBuildTriggers = true }, Warden));
        Assert.Empty(_store.Dockerfiles);
    }

    private async Task<string> RefusalAsync(InmateImage image, CarriedWarden? warden) =>
        (await Assert.ThrowsAsync<NoWardenException>(() => AddAsync(image, warden))).Message;

    private Task<InmateImage> AddAsync(InmateImage image, CarriedWarden? warden) =>
        new ImageProvider(_store, new ImageOptions(), HostPlatform.Current, "x64", (_, _) => { }, default)
        {
            Warden = warden,
        }.AddWardenAsync(image);

    private sealed class Store : IImageStore
    {
        public Dictionary<string, string> Dockerfiles { get; } = [];

        public Task<InmateImage?> FindAsync(string name) =>
            Task.FromResult(Dockerfiles.ContainsKey(name) ? new InmateImage(name, name, false, []) : null);

        public Task PullAsync(string name) => throw new InvalidOperationException("Nothing is to be pulled.");

        public async Task BuildAsync(string name, Stream context, Dockerfile? usersOwn)
        {
            await using var tar = new TarReader(context, leaveOpen: true);
            while (await tar.GetNextEntryAsync() is { } entry)
            {
                if (entry.Name == "Dockerfile")
                {
                    using var text = new StreamReader(entry.DataStream!, leaveOpen: true);
                    Dockerfiles.Add(name, await text.ReadToEndAsync());
                }
            }
        }
    }
}
