using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Containers;

/// <summary>Creates one container at once, and removes it once, however far its creation had come.</summary>
internal sealed class ContainerLifetime
{
    private readonly CancellationTokenSource _unwanted = new();
    private readonly Telemetry _telemetry;
    private readonly Task<IContainer> _creation;
    private Task? _removal;

    public ContainerLifetime(IEngine engine, InmateImage image, ContainerSpec spec, Telemetry telemetry)
    {
        _telemetry = telemetry;
        _creation = Task.Run(() => CreateAsync(engine, image, spec));
    }

    public async Task<IContainer> StartAsync()
    {
        var container = await _creation;
        _telemetry.Publish(new ContainerCreated(_telemetry.Sandbox, container.Id));
        await container.StartAsync();
        return container;
    }

    public Task RemoveAsync() => _removal ??= Task.Run(RemoveOnceCreatedAsync);

    private async Task<IContainer> CreateAsync(IEngine engine, InmateImage image, ContainerSpec spec)
    {
        if (spec.IsBareWarden)
        {
            // The first time, this is a build, for which a shutdown must not wait.
            image = await engine.AddWardenAsync(image, _telemetry.ImageProgressed).WaitAsync(_unwanted.Token);
        }

        return await engine.CreateAsync(image, spec);
    }

    private async Task RemoveOnceCreatedAsync()
    {
        await _unwanted.CancelAsync();
        await ((Task)_creation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_creation.IsCompletedSuccessfully)
        {
            var container = await _creation;
            await container.RemoveAsync();
            _telemetry.Publish(new ContainerStopped(_telemetry.Sandbox, container.Id));
        }
    }
}
