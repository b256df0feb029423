using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.StandIns;

/// <summary>An engine whose containers are all one <see cref="StandIn"/>.</summary>
internal sealed class StandInEngine(StandIn inmate) : IEngine
{
    private static readonly InmateImage Image = new("a stand-in", Id: "", PromisesReady: true, Volumes: []);

    public Task<InmateImage> PrepareAsync(Progress progress) => Task.FromResult(Image);

    public Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec) =>
        spec.Command is null
            ? Task.FromResult<IContainer>(new StandInContainer(inmate, spec))
            : throw new EngineException("A stand-in has only methods. A command needs an engine.");

    public Task PatrolAsync() => Task.CompletedTask;

    // Each container's actor removes it, and nothing is left outside this process.
    public Task CloseAsync() => Task.CompletedTask;
}
