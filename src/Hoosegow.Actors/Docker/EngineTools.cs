using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>What the command line does with an engine besides running calls.</summary>
internal sealed class EngineTools(HoosegowOptions options, Progress progress) : IAsyncDisposable
{
    private readonly DockerEngine _engine = new(options);

    public Task<EngineFacts> DescribeAsync() => _engine.DescribeAsync();

    /// <summary>Finds, pulls or builds the options' image, and returns its name.</summary>
    public async Task<string> GetImageAsync() => (await _engine.PrepareAsync(progress)).Name;

    /// <summary>The name of an image with a shell and little else.</summary>
    public async Task<string> GetShellImageAsync(EngineFacts facts) =>
        (await _engine.Images(facts, progress).GetShellAsync()).Name;

    /// <summary>The limits that the kernel was seen to have for a container with the options.</summary>
    public Task<HashSet<Protection>> ProbeLimitsAsync(EngineFacts facts) => _engine.ProbeLimitsAsync(facts, progress);

    public Task<List<string>> FindOldImagesAsync() => _engine.OldImages().FindAsync();

    public Task RemoveImageAsync(string name) => _engine.OldImages().RemoveAsync(name);

    public ValueTask DisposeAsync() => new(_engine.CloseAsync());
}
