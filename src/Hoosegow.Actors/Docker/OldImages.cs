using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Docker;

/// <summary>The tags that we gave to images, that a later build has replaced, and that no container uses.</summary>
internal sealed class OldImages(DockerApi api)
{
    public async Task<List<string>> FindAsync()
    {
        var images = await api.SendAsync("list images", (client, token) =>
            client.Images.ListImagesAsync(new ImagesListParameters(), token)
        );
        var containers = await api.SendAsync("list containers", (client, token) =>
            client.Containers.ListContainersAsync(new ContainersListParameters { All = true }, token)
        );
        var inUse = containers.Select(container => container.ImageID).ToHashSet();

        var tags = new List<Tag>();
        foreach (var name in images.SelectMany(image => image.RepoTags ?? []).Distinct().Where(ImageNames.IsOurs))
        {
            if (await DescribeAsync(name) is { } tag)
            {
                tags.Add(tag);
            }
        }

        var replaced = tags.GroupBy(tag => tag.Name.Split(':')[0]).SelectMany(AllButNewest);
        return [.. replaced.Where(tag => !inUse.Contains(tag.ImageId)).Select(tag => tag.Name).Order()];
    }

    /// <summary>Without force, so the engine keeps an image that has another tag or has come into use.</summary>
    public Task RemoveAsync(string name) =>
        api.SendAsync($"remove {name}", (client, token) =>
            client.Images.DeleteImageAsync(name, new ImageDeleteParameters(), token)
        );

    private static IEnumerable<Tag> AllButNewest(IEnumerable<Tag> ofOneInmate)
    {
        var newest = ofOneInmate.Max(tag => tag.Given);
        return ofOneInmate.Where(tag => tag.Given < newest);
    }

    /// <summary>Null if it has just been removed.</summary>
    private async Task<Tag?> DescribeAsync(string name)
    {
        try
        {
            var image = await api.SendAsync("inspect an image", (client, token) =>
                client.Images.InspectImageAsync(name, token)
            );

            // A build from cached layers gives a new tag to an image that was created long ago.
            DateTime[] times = [image.Created, image.Metadata?.LastTagTime ?? default];
            return new Tag(name, image.ID, times.Max(time => time.ToUniversalTime()));
        }
        catch (RefusalException e) when (e.IsNotFound)
        {
            return null;
        }
    }

    private sealed record Tag(string Name, string ImageId, DateTime Given);
}
