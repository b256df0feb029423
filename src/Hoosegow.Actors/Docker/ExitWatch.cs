using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// Finds out how a container ended, once its stream has. It polls, because the engine's own wait leaks its socket
/// when it is cancelled, and lacks the flag for a lack of memory.
/// </summary>
internal sealed class ExitWatch(DockerApi api, EngineFacts engine, string id)
{
    private const int Killed = 137;

    // Docker keeps the stream open while a container runs, so a longer gap means that the connection broke.
    private static readonly TimeSpan LongestGap = TimeSpan.FromSeconds(5);

    // How long the cause of a kill may take to show.
    private static readonly TimeSpan CauseDelay = TimeSpan.FromSeconds(1);

    private readonly long _began = TimeProvider.System.GetTimestamp();

    private TimeSpan Elapsed => TimeProvider.System.GetElapsedTime(_began);

    public async Task<ContainerExit> WaitAsync(CancellationToken cancellation)
    {
        for (var pause = 4; ; pause = Math.Min(2 * pause, 200))
        {
            if (await InspectAsync() is not { } state)
            {
                return new ContainerExit(Code: -1, OutOfMemory: false, WasRemoved: true);
            }

            if (HasEnded(state) && !MayYetShowCause(state))
            {
                return ExitOf(state);
            }

            if (Elapsed > LongestGap && !engine.IsPodman)
            {
                throw new EngineException(
                    $"The connection to the container through the engine at {api.Endpoint} was lost."
                );
            }

            await Task.Delay(pause, cancellation);
        }
    }

    /// <summary>Null if the container is gone.</summary>
    private async Task<ContainerState?> InspectAsync()
    {
        try
        {
            var container = await api.SendAsync("inspect a container", (client, token) =>
                client.Containers.InspectContainerAsync(id, token)
            );
            return container.State;
        }
        catch (RefusalException e) when (e.IsNotFound)
        {
            return null;
        }
    }

    /// <summary>While Podman stops a container, it shows it as not running, with the exit code 0.</summary>
    public static bool HasEnded(ContainerState state) =>
        !state.Running && state.Status is "exited" or "stopped" or "removing" or "dead";

    /// <summary>
    /// To Podman a forced removal is a kill and then a removal, and it shows nothing of the second in between. On
    /// cgroup v2, Docker can hear of a kill for memory after it has reported the exit.
    /// </summary>
    private bool MayYetShowCause(ContainerState state) =>
        state is { ExitCode: Killed, OOMKilled: false, Status: not "removing" }
        && (engine.IsPodman || engine.CgroupVersion != "1")
        && Elapsed < CauseDelay;

    private ContainerExit ExitOf(ContainerState state)
    {
        var engineCannotTell = engine.IsPodman && !state.OOMKilled;
        return new ContainerExit(
            (int)state.ExitCode,
            OutOfMemory: engineCannotTell ? null : state.OOMKilled,
            WasRemoved: state.Status is "removing" or "dead"
        );
    }
}
