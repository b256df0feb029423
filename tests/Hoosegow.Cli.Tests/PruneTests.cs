using Docker.DotNet.Models;
using static Hoosegow.Testing.TestProcess;

namespace Hoosegow.Cli.Tests;

[Trait("Suite", "Full")]
public sealed class PruneTests
{
    [Fact]
    public async Task Prune_removes_our_replaced_tags_and_nothing_else()
    {
        // An engine of its own, since the command would remove a developer's old images too.
        await using var engine = new PrivateEngine();
        await engine.StartAsync();
        using var folder = new TempFolder();
        var shell = await engine.ImageAsync(Inmate.Shell);
        var (old, inUse, alsoTheUsers) = (await BuildAsync("a", 1), await BuildAsync("a", 2), await BuildAsync("a", 3));
        var onlyOne = await BuildAsync("b", 1);
        await engine.Client.Containers.CreateContainerAsync(new() { Image = inUse, Cmd = ["true"] });
        string[] users =
        [
            "hoosegow-a:stable",
            "mine:0123456789abcdef0123",
            "example.com/hoosegow-a:0123456789abcdef0123",
        ];
        foreach (var name in users.Select(name => name.Split(':')))
        {
            await engine.Client.Images.TagImageAsync(alsoTheUsers, new() { RepositoryName = name[0], Tag = name[1] });
        }

        var latest = await BuildAsync("a", 4);
        string[] prune = ["prune", "--set", $"engine.host={engine.Host}"];
        var before = await TagsAsync();

        var dryRun = await RunCliAsync([.. prune, "--dry-run"]);
        Assert.Equal(before, await TagsAsync());
        var run = await RunCliAsync(prune);

        Assert.Equal(new[] { old, alsoTheUsers }.Order(), run.Lines);
        Assert.Equal((0, dryRun.Stdout), (run.ExitCode, run.Stdout));
        Assert.Equal(users.Concat([shell, inUse, latest, onlyOne]).Order(), await TagsAsync());

        Task<string> BuildAsync(string name, int version)
        {
            folder.Write($"{name}/Dockerfile", $"FROM {shell}\nENV VERSION={name}{version}\n");
            return engine.BuildAsync(folder.At(name));
        }

        async Task<List<string>> TagsAsync()
        {
            var images = await engine.Client.Images.ListImagesAsync(new ImagesListParameters());
            return [.. images.SelectMany(image => image.RepoTags ?? []).Order()];
        }
    }
}
