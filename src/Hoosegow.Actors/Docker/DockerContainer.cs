using System.Runtime.InteropServices;
using Docker.DotNet;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>A created container and its attach connections.</summary>
internal sealed class DockerContainer(
    DockerApi api,
    string id,
    bool tty,
    bool isPodman,
    TimeSpan startTimeout,
    Action forget
) : IContainer
{
    // With a terminal the engine always watches for detach keys, so it is given a sequence that nobody types.
    private const string UnlikelyKeys = "ctrl-^,ctrl-_,ctrl-],ctrl-^,ctrl-],ctrl-_,ctrl-^,ctrl-^";

    // The engine keeps the stream open while a container runs, so a longer gap means that the connection broke.
    private static readonly TimeSpan ExitAfterStream = TimeSpan.FromSeconds(5);

    private readonly byte[] _buffer = new byte[64 * 1024];
    private readonly CancellationTokenSource _removed = new();
    private readonly Lock _gate = new();
    private MultiplexedStream? _output;
    private MultiplexedStream? _input;
    private Task _start = Task.CompletedTask;
    private Task _rename = Task.CompletedTask;
    private Task? _removal;

    public string Id => id;

    public CancellationToken Removed => _removed.Token;

    public Task StartAsync()
    {
        lock (_gate)
        {
            return _start = _removal is null
                ? AttachAndStartAsync()
                : Task.FromException(new EngineException("The container was removed before it started."));
        }
    }

    public async Task<Chunk> ReadAsync()
    {
        try
        {
            var read = await _output!
                .ReadOutputAsync(_buffer, 0, _buffer.Length, CancellationToken.None)
                .ConfigureAwait(false);
            return new Chunk(
                _buffer.AsMemory(0, read.Count),
                read.Target == MultiplexedStream.TargetStream.StandardError
            );
        }
        catch (Exception e) when (IsBrokenStream(e))
        {
            return default;
        }
    }

    public async Task<bool> WriteAsync(ReadOnlyMemory<byte> data)
    {
        try
        {
            var bytes = MemoryMarshal.TryGetArray(data, out var segment) ? segment : data.ToArray();
            await _input!
                .WriteAsync(bytes.Array!, bytes.Offset, bytes.Count, CancellationToken.None)
                .ConfigureAwait(false);
            return true;
        }
        catch (Exception e) when (IsBrokenStream(e))
        {
            return false;
        }
    }

    public void CloseInput()
    {
        try
        {
            _input!.CloseWrite();
        }
        catch (Exception e) when (IsBrokenStream(e))
        {
            // Then it is closed already.
        }
    }

    public async Task KillAsync() =>
        await api.SendAsync("kill a container", (client, token) =>
                client.Containers.KillContainerAsync(id, new ContainerKillParameters(), token)
            )
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    public async Task<ContainerExit> WaitForExitAsync()
    {
        // Polled, because the engine's own wait leaks its socket when it is cancelled, and lacks the OOM flag.
        var began = TimeProvider.System.GetTimestamp();
        for (var pause = 4; ; pause = Math.Min(2 * pause, 200))
        {
            try
            {
                var state = (
                    await api.SendAsync("inspect a container", (client, token) =>
                        client.Containers.InspectContainerAsync(id, token)
                    )
                ).State;

                // To Podman a forced removal is a kill and then a removal, and it shows nothing of the second in between.
                var mayBeRemoval =
                    isPodman
                    && state is { ExitCode: 137, OOMKilled: false }
                    && TimeProvider.System.GetElapsedTime(began) < TimeSpan.FromSeconds(1);
                if (!state.Running && state.Status != "stopping" && !mayBeRemoval)
                {
                    return new ContainerExit(
                        (int)state.ExitCode,
                        isPodman && !state.OOMKilled ? null : state.OOMKilled,
                        WasRemoved: state.Status is "removing" or "dead"
                    );
                }
            }
            catch (RefusalException e) when (e.IsNotFound)
            {
                return new ContainerExit(-1, false, WasRemoved: true);
            }

            if (TimeProvider.System.GetElapsedTime(began) > ExitAfterStream && !isPodman)
            {
                throw new EngineException(
                    $"The connection to the container through the engine at {api.Endpoint} was lost."
                );
            }

            await Task.Delay(pause, Removed);
        }
    }

    public async Task<ResourceUsage?> MeasureAsync()
    {
        ContainerStatsResponse? stats = null;
        var request = new ContainerStatsParameters { Stream = false, OneShot = true };
        await api.SendAsync("measure a container", (client, token) =>
                client.Containers.GetContainerStatsAsync(
                    id,
                    request,
                    new Relay<ContainerStatsResponse>(s => stats = s),
                    token
                )
            )
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return stats?.CPUStats?.CPUUsage is not { TotalUsage: > 0 } cpu
            ? null
            : new ResourceUsage(
                TimeSpan.FromMicroseconds((long)cpu.TotalUsage / 1000),
                stats.MemoryStats?.MaxUsage is > 0 and var peak ? new ByteSize((long)peak) : null
            );
    }

    /// <summary>Never overlaps the removal: the engine would then list the removed container until it is restarted.</summary>
    public Task RenameAsync(string name)
    {
        lock (_gate)
        {
            return _removal is not null
                ? Task.CompletedTask
                : _rename = api.SendAsync("rename a container", (client, token) =>
                    client.Containers.RenameContainerAsync(id, new ContainerRenameParameters { NewName = name }, token)
                );
        }
    }

    public Task RemoveAsync()
    {
        lock (_gate)
        {
            return _removal ??= Task.Run(RemoveOnceAsync);
        }
    }

    /// <summary>False if the container may still be there.</summary>
    public static async Task<bool> TryRemoveAsync(DockerApi api, string id)
    {
        var request = new ContainerRemoveParameters { Force = true, RemoveVolumes = true };
        for (var pause = 50; pause < 1000; pause *= 3)
        {
            try
            {
                await api.SendAsync("remove a container", (client, token) =>
                    client.Containers.RemoveContainerAsync(id, request, token)
                );
                return true;
            }
            catch (RefusalException e) when (!e.IsNotFound)
            {
                // Busy, or someone else is removing it.
                await Task.Delay(pause);
            }
            catch (EngineException e)
            {
                return e is RefusalException;
            }
        }

        return false;
    }

    private static bool IsBrokenStream(Exception e) =>
        e
            is IOException
                or ObjectDisposedException
                or System.Net.Sockets.SocketException
                or InvalidOperationException
                or NotSupportedException;

    private async Task AttachAndStartAsync()
    {
        _input = _output = await AttachAsync(input: !isPodman, output: true);
        if (isPodman)
        {
            // When a container exits with input unread, Podman ends that connection at once, with an error of its own in
            // place of the last output. So input gets another. With a terminal, it must take output too, which is dropped.
            _input = await AttachAsync(input: true, output: tty);
            _ = _input
                .CopyOutputToAsync(Stream.Null, Stream.Null, Stream.Null, Removed)
                .ContinueWith(copy => copy.Exception, TaskScheduler.Default);
        }

        await api.SendAsync(
            "start a container",
            (client, token) => client.Containers.StartContainerAsync(id, new ContainerStartParameters(), token),
            startTimeout
        );
    }

    private Task<MultiplexedStream> AttachAsync(bool input, bool output)
    {
        // An empty DetachKeys stops Podman from taking the bytes 10 11 in a call for a request to detach.
        var attach = new ContainerAttachParameters
        {
            Stream = true,
            Stdin = input,
            Stdout = output,
            Stderr = output,
            DetachKeys = tty ? UnlikelyKeys : "",
        };
        return api.SendAsync(
            "attach to a container",
            (client, token) => client.Containers.AttachContainerAsync(id, tty, attach, token),
            startTimeout
        );
    }

    private async Task RemoveOnceAsync()
    {
        await _removed.CancelAsync();
        await Task.WhenAll(_start, _rename).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // First, because removal hangs while output waits for a reader.
        _output?.Dispose();
        _input?.Dispose();
        if (isPodman)
        {
            // Its forced removal would first wait for the container to stop by itself.
            await KillAsync();
        }

        // If this fails, the reaper finds the container once it is forgotten.
        await TryRemoveAsync(api, id);
        forget();
    }
}

/// <summary>Reports on the caller's thread. <see cref="Progress{T}"/> posts, and so reorders.</summary>
internal sealed class Relay<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
