using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// Creates a sandbox's containers with their <see cref="EtcFiles"/>. Where the engine will not mount those, it is asked
/// to write the hosts file itself, which makes a start slower.
/// </summary>
internal sealed class Furnisher(DockerApi api, EngineFacts engine, OwnContainers containers)
{
    private readonly SemaphoreSlim _oneAtATime = new(1);
    private Supply? _supply;

    /// <param name="newRequest">Makes the request, which each attempt changes in its own way.</param>
    public async Task<DockerContainer> CreateAsync(Func<CreateContainerParameters> newRequest)
    {
        var supply = _supply ?? await InTurnAsync(async () => _supply ??= await ChooseAsync(newRequest()));
        try
        {
            return await CreateFillingAsync(supply, newRequest);
        }
        catch (RefusalException) when (supply is Supply.FromVolume)
        {
            // If the refusal was about something else, this meets it too, and nothing is concluded.
            var container = await CreateAsync(new Supply.FromEngine(), newRequest());
            _supply = new Supply.FromEngine();
            return container;
        }
    }

    private async Task<Supply> ChooseAsync(CreateContainerParameters request)
    {
        if (engine.IsPodman)
        {
            return new Supply.Nothing();
        }

        // It takes a mount's source for a path on the user's machine, and the volume is in its virtual machine.
        if (engine.IsDesktop)
        {
            return new Supply.FromEngine();
        }

        try
        {
            var files = await EtcFiles.ForAsync(request, () => CreateUnstartedAsync(request.Image, mounts: []));
            return files.Names.Any()
                ? new Supply.FromVolume(await EtcVolume.OpenAsync(api, files))
                : new Supply.Nothing();
        }
        catch (RefusalException)
        {
            return new Supply.FromEngine();
        }
    }

    private async Task<DockerContainer> CreateFillingAsync(Supply supply, Func<CreateContainerParameters> newRequest)
    {
        try
        {
            return await CreateAsync(supply, newRequest());
        }
        catch (RefusalException e) when (supply is Supply.FromVolume(var volume) && volume.IsNamedIn(e))
        {
            var request = newRequest();
            return await InTurnAsync(async () =>
            {
                await volume.FillAsync(mounts => CreateUnstartedAsync(request.Image, mounts));
                return await CreateAsync(supply, request);
            });
        }
    }

    private Task<DockerContainer> CreateAsync(Supply supply, CreateContainerParameters request)
    {
        if (supply is Supply.FromVolume(var volume))
        {
            volume.MountIn(request.HostConfig);
        }
        else if (supply is Supply.FromEngine)
        {
            LetEngineWriteHosts(request);
        }

        return containers.CreateAsync(api, engine, request);
    }

    private static void LetEngineWriteHosts(CreateContainerParameters request)
    {
        // Under any other mode, that flag is what keeps the network away.
        if (request.HostConfig.NetworkMode != "none")
        {
            return;
        }

        request.NetworkDisabled = false;
        if (!string.IsNullOrEmpty(request.Hostname))
        {
            var host = request.HostConfig;
            host.ExtraHosts = [.. host.ExtraHosts ?? [], $"{request.Hostname}:{EtcFiles.OwnAddress}"];
        }
    }

    private async Task<UnstartedContainer> CreateUnstartedAsync(string image, Mount[] mounts) =>
        new(api, await containers.CreateAsync(api, engine, UnstartedContainer.Request(image, mounts)));

    private async Task<T> InTurnAsync<T>(Func<Task<T>> work)
    {
        await _oneAtATime.WaitAsync();
        try
        {
            return await work();
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    private abstract record Supply
    {
        public sealed record Nothing : Supply;

        public sealed record FromVolume(EtcVolume Volume) : Supply;

        public sealed record FromEngine : Supply;
    }
}
