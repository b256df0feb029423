using System.Collections.Concurrent;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>The containers that one sandbox has created and not yet removed, by number.</summary>
internal sealed class OwnContainers(Owner owner, TimeSpan startTimeout)
{
    // Entered before the engine is asked, so that the reaper never takes a new container for a stray.
    private readonly ConcurrentDictionary<long, Task<DockerContainer>> _containers = new();
    private long _lastNumber;
    private volatile bool _isClosed;

    public Owner Owner => owner;

    public bool HasCreatedAny => _lastNumber > 0;

    public bool Has(long number) => _containers.ContainsKey(number);

    public async Task<DockerContainer> CreateAsync(DockerApi api, EngineFacts engine, CreateContainerParameters request)
    {
        var number = Interlocked.Increment(ref _lastNumber);
        var creation = new TaskCompletionSource<DockerContainer>(TaskCreationOptions.RunContinuationsAsynchronously);
        _containers[number] = creation.Task;
        owner.Mark(request, number);
        try
        {
            var id = await AskEngineAsync(api, request);
            creation.SetResult(new DockerContainer(api, engine, id, request.Tty, startTimeout, Forget));
            return await creation.Task;
        }
        catch
        {
            Forget();
            creation.SetCanceled();
            throw;
        }

        void Forget() => _containers.TryRemove(number, out _);
    }

    public Task RenameAsync(long number, string name) =>
        _containers.GetValueOrDefault(number) is { IsCompletedSuccessfully: true } created
            ? created.Result.RenameAsync(name)
            : Task.CompletedTask;

    /// <summary>Removes them all, those that are still being created too, and creates no more.</summary>
    public Task CloseAsync()
    {
        _isClosed = true;
        return Task.WhenAll(_containers.Values.Select(RemoveAsync));

        static async Task RemoveAsync(Task<DockerContainer> creation) => await (await creation).RemoveAsync();
    }

    private async Task<string> AskEngineAsync(DockerApi api, CreateContainerParameters request)
    {
        if (_isClosed)
        {
            throw new EngineException("The sandbox is shutting down.");
        }

        try
        {
            var created = await api.SendAsync(
                "create a container",
                (client, token) => client.Containers.CreateContainerAsync(request, token),
                startTimeout
            );
            return created.ID;
        }
        catch (RefusalException e) when (IsAboutImage(e))
        {
            throw new ImageMissingException(e.Message);
        }
    }

    // A missing network has the same status, and the engine tells the two apart only in words.
    private static bool IsAboutImage(RefusalException refusal) =>
        refusal.IsNotFound && refusal.Message.Contains("image", StringComparison.OrdinalIgnoreCase);
}
