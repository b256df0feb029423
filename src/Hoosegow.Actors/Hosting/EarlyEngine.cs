using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Hosting;

/// <summary>An engine whose first preparation begins at once, while its actor system is still being created.</summary>
internal sealed class EarlyEngine(IEngine engine, Progress earlyProgress) : IEngine
{
    private Task<InmateImage>? _unclaimed = Task.Run(() => engine.PrepareAsync(earlyProgress));

    public Task<InmateImage> PrepareAsync(Progress progress) =>
        Interlocked.Exchange(ref _unclaimed, null) ?? engine.PrepareAsync(progress);

    public Task<InmateImage> AddWardenAsync(InmateImage image, Progress progress) =>
        engine.AddWardenAsync(image, progress);

    public Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec) => engine.CreateAsync(image, spec);

    public Task PatrolAsync() => engine.PatrolAsync();

    public Task CloseAsync() => engine.CloseAsync();
}
