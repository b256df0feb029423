using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// Removes containers that nobody uses: this sandbox's own whose removal failed, and those of dead hosts. A host on
/// this machine is looked up among its processes. Any other shows that it lives by renaming one of its containers at
/// each sweep, which needs no clock and leaves nothing behind.
/// </summary>
internal sealed class Reaper(OwnContainers own, IProcessTable processes)
{
    private static readonly ParallelOptions FewAtOnce = new() { MaxDegreeOfParallelism = 8 };

    private static readonly ContainersListParameters Labelled = new()
    {
        All = true,
        Filters = new Dictionary<string, IDictionary<string, bool>>
        {
            ["label"] = new Dictionary<string, bool> { [Owner.IdLabel] = true },
        },
    };

    private readonly SemaphoreSlim _oneAtATime = new(1);
    private Dictionary<string, Sighting> _sightings = [];
    private long _beat;

    /// <summary>Does not fail: what it cannot do now, the next sweep does.</summary>
    public async Task SweepAsync(DockerApi api)
    {
        await _oneAtATime.WaitAsync();
        try
        {
            var listed = await api.SendAsync("list containers", (client, token) =>
                client.Containers.ListContainersAsync(Labelled, token)
            );
            var byOwner = listed.Where(container => Owner.Of(container).HasNamed(container)).ToLookup(Owner.Of);
            var ours = byOwner[own.Owner].ToLookup(container => own.Has(Owner.NumberOf(container)));
            await BeatAsync(inUse: ours[true]);

            var strays = ours[false];
            var orphans = OfDeadHosts([.. byOwner.Where(group => group.Key != own.Owner)]);
            await Parallel.ForEachAsync(strays.Concat(orphans), FewAtOnce, async (container, _) =>
                await DockerContainer.TryRemoveAsync(api, container.ID)
            );
        }
        catch (EngineException)
        {
            // The count of silent sweeps starts again: the other hosts could not reach the engine either.
            _sightings = [];
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    private async Task BeatAsync(IEnumerable<ContainerListResponse> inUse)
    {
        var oldestRunning = inUse.Where(container => container.State == "running").MinBy(Owner.NumberOf);
        if ((oldestRunning ?? inUse.FirstOrDefault()) is { } container)
        {
            var number = Owner.NumberOf(container);
            await own.RenameAsync(number, $"{own.Owner.NameFor(number)}.{++_beat}")
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private List<ContainerListResponse> OfDeadHosts(List<IGrouping<Owner, ContainerListResponse>> hosts)
    {
        var before = _sightings;
        _sightings = [];
        foreach (var host in hosts)
        {
            var names = string.Join(' ', host.SelectMany(container => container.Names).Order(StringComparer.Ordinal));
            var last = before.GetValueOrDefault(host.Key.Id);
            _sightings[host.Key.Id] = last?.Names == names ? last.Again() : Sighting.First(names);
        }

        return [.. hosts.Where(host => !IsAlive(host.Key)).SelectMany(host => host)];
    }

    private bool IsAlive(Owner host)
    {
        var known = host.Process is null ? null : processes.IsAlive(host.Process);
        return known ?? !_sightings[host.Id].IsSilent;
    }

    /// <summary>The names of one host's containers, and for how long they have not changed.</summary>
    private sealed record Sighting(string Names, long Since, int Sweeps)
    {
        // Both must pass: sweeps alone could come in a burst, and time alone passes while the engine is frozen.
        private const int SweepsOfSilence = 5;
        private static readonly TimeSpan Silence = TimeSpan.FromSeconds(9);

        public bool IsSilent => Sweeps >= SweepsOfSilence && TimeProvider.System.GetElapsedTime(Since) >= Silence;

        public static Sighting First(string names) => new(names, TimeProvider.System.GetTimestamp(), Sweeps: 0);

        public Sighting Again() => this with { Sweeps = Sweeps + 1 };
    }
}
