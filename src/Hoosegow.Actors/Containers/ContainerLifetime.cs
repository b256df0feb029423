using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Containers;

/// <summary>Creates one container at once, and removes it once, however far its creation had come.</summary>
internal sealed class ContainerLifetime(IEngine engine, InmateImage image, ContainerSpec spec, Telemetry telemetry)
{
    private readonly Task<IContainer> _creation = Task.Run(() => engine.CreateAsync(image, spec));
    private Task? _removal;

    public async Task<IContainer> StartAsync()
    {
        var container = await _creation;
        telemetry.Publish(new ContainerCreated(telemetry.Sandbox, container.Id));
        await container.StartAsync();
        return container;
    }

    public Task RemoveAsync() => _removal ??= Task.Run(RemoveOnceCreatedAsync);

    private async Task RemoveOnceCreatedAsync()
    {
        await ((Task)_creation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_creation.IsCompletedSuccessfully)
        {
            var container = await _creation;
            await container.RemoveAsync();
            telemetry.Publish(new ContainerStopped(telemetry.Sandbox, container.Id));
        }
    }
}
