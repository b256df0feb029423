using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>A created container, through its start to its removal.</summary>
internal sealed class DockerContainer(
    DockerApi api,
    EngineFacts engine,
    string id,
    bool tty,
    TimeSpan startTimeout,
    Action forget
) : IContainer
{
    private const int RemovalAttempts = 3;

    private readonly CancellationTokenSource _removed = new();
    private readonly Lock _gate = new();
    private Attachment? _streams;
    private Task _start = Task.CompletedTask;
    private Task _rename = Task.CompletedTask;
    private Task? _removal;

    public string Id => id;

    public CancellationToken Removed => _removed.Token;

    private Attachment Streams => _streams ?? throw new InvalidOperationException("The container has not started.");

    /// <summary>False if the container may still be there.</summary>
    public static async Task<bool> TryRemoveAsync(DockerApi api, string id)
    {
        var request = new ContainerRemoveParameters { Force = true, RemoveVolumes = true };
        var pause = TimeSpan.FromMilliseconds(50);
        for (var attempt = 0; attempt < RemovalAttempts; attempt++)
        {
            try
            {
                await api.SendAsync("remove a container", (client, token) =>
                    client.Containers.RemoveContainerAsync(id, request, token)
                );
                return true;
            }
            catch (RefusalException e) when (e.IsNotFound)
            {
                return true;
            }
            catch (RefusalException)
            {
                // Busy, or someone else is removing it.
                await Task.Delay(pause);
                pause *= 3;
            }
            catch (EngineException)
            {
                return false;
            }
        }

        return false;
    }

    public Task StartAsync()
    {
        lock (_gate)
        {
            if (_removal is not null)
            {
                return Task.FromException(new EngineException("The container was removed before it started."));
            }

            _start = AttachAndStartAsync();
            return _start;
        }
    }

    public Task<Chunk> ReadAsync() => Streams.ReadAsync();

    public Task<bool> WriteAsync(ReadOnlyMemory<byte> data) => Streams.WriteAsync(data);

    public void CloseInput() => Streams.CloseInput();

    public async Task KillAsync() =>
        await api.SendAsync("kill a container", (client, token) =>
                client.Containers.KillContainerAsync(id, new ContainerKillParameters(), token)
            )
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    public Task<ContainerExit> WaitForExitAsync() => new ExitWatch(api, engine, id).WaitAsync(Removed);

    public async Task<ResourceUsage?> MeasureAsync()
    {
        ContainerStatsResponse? stats = null;
        var request = new ContainerStatsParameters { Stream = false, OneShot = true };
        var keep = new Relay<ContainerStatsResponse>(answer => stats = answer);
        await api.SendAsync("measure a container", (client, token) =>
                client.Containers.GetContainerStatsAsync(id, request, keep, token)
            )
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        var nanoseconds = (long)(stats?.CPUStats?.CPUUsage?.TotalUsage ?? 0);
        if (nanoseconds == 0)
        {
            return null;
        }

        var peak = (long)(stats?.MemoryStats?.MaxUsage ?? 0);
        return new ResourceUsage(TimeSpan.FromMicroseconds(nanoseconds / 1000), peak > 0 ? new ByteSize(peak) : null);
    }

    /// <summary>Never overlaps the removal: the engine would then list the container until it restarts.</summary>
    public Task RenameAsync(string name)
    {
        var request = new ContainerRenameParameters { NewName = name };
        lock (_gate)
        {
            if (_removal is not null)
            {
                return Task.CompletedTask;
            }

            _rename = api.SendAsync("rename a container", (client, token) =>
                client.Containers.RenameContainerAsync(id, request, token)
            );
            return _rename;
        }
    }

    public Task RemoveAsync()
    {
        lock (_gate)
        {
            return _removal ??= Task.Run(RemoveOnceAsync);
        }
    }

    private async Task AttachAndStartAsync()
    {
        _streams = await Attachment.OpenAsync(api, id, tty, engine.IsPodman, startTimeout);
        await api.SendAsync(
            "start a container",
            (client, token) => client.Containers.StartContainerAsync(id, new ContainerStartParameters(), token),
            startTimeout
        );
    }

    private async Task RemoveOnceAsync()
    {
        await _removed.CancelAsync();
        await Task.WhenAll(_start, _rename).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // First, because removal hangs while output waits for a reader.
        _streams?.Dispose();
        if (engine.IsPodman)
        {
            // Its forced removal would first wait for the container to stop by itself.
            await KillAsync();
        }

        // If this fails, the reaper finds the container once it is forgotten.
        await TryRemoveAsync(api, id);
        forget();
    }
}
