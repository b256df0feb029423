using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// Removes containers that nobody uses: this sandbox's own whose removal failed, and those of dead hosts. A host on
/// this machine is looked up in /proc. Any other shows that it lives by renaming one of its containers at each sweep,
/// which needs no clock and leaves nothing behind.
/// </summary>
internal sealed class Reaper(Owner self, Func<long, bool> isInUse, Func<long, string, Task> rename)
{
    // Both must pass: sweeps alone could come in a burst, and time alone passes while the engine is frozen for everyone.
    private const int SweepsOfSilence = 5;
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(9);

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
        var (before, now) = (_sightings, _sightings = []);
        try
        {
            var unused = new List<ContainerListResponse>();
            var all = await api.SendAsync("list containers", (client, token) =>
                client.Containers.ListContainersAsync(Labelled, token)
            );
            foreach (var group in all.Where(container => Owner.Of(container).HasNamed(container)).GroupBy(Owner.Of))
            {
                if (group.Key.Id == self.Id)
                {
                    unused.AddRange(group.Where(container => !isInUse(Owner.NumberOf(container))));
                    await BeatAsync(
                        group.Where(container => container.State == "running").Except(unused).MinBy(Owner.NumberOf)
                            ?? group.Except(unused).FirstOrDefault()
                    );
                    continue;
                }

                var names = string.Join(
                    ' ',
                    group.SelectMany(container => container.Names).Order(StringComparer.Ordinal)
                );
                var seen = now[group.Key.Id] =
                    before.GetValueOrDefault(group.Key.Id) is { } last && last.Names == names
                        ? last with
                        {
                            Sweeps = last.Sweeps + 1,
                        }
                        : new Sighting(names, TimeProvider.System.GetTimestamp(), 0);
                if (
                    !(
                        group.Key.IsAlive
                        ?? (seen.Sweeps < SweepsOfSilence || TimeProvider.System.GetElapsedTime(seen.Since) < Silence)
                    )
                )
                {
                    unused.AddRange(group);
                }
            }

            await Parallel.ForEachAsync(
                unused,
                new ParallelOptions { MaxDegreeOfParallelism = 8 },
                async (container, _) => await DockerContainer.TryRemoveAsync(api, container.ID)
            );
        }
        catch (EngineException)
        {
            // The count of silent sweeps starts again: the other hosts could not reach the engine either.
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    private async Task BeatAsync(ContainerListResponse? container)
    {
        if (container is not null)
        {
            var number = Owner.NumberOf(container);
            await rename(number, $"{self.NameFor(number)}.{++_beat}")
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private sealed record Sighting(string Names, long Since, int Sweeps);
}
