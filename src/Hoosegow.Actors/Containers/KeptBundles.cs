using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Containers;

/// <summary>
/// Which bundles one container's warden holds, so that a command need only name them. The session that has the
/// container uses it. What is kept counts against the container's memory, so other calls' bundles get little of that.
/// </summary>
internal sealed class KeptBundles(ContainerSpec spec)
{
    private readonly List<Kept> _longestUnusedFirst = [];

    // Sent with the last command, which may have failed before the warden kept it.
    private Kept? _unconfirmed;
    private string? _lastTenant;

    private long MostBytesOfOne => spec.Isolation == Isolation.Container ? 0 : spec.Memory.Bytes / 3;

    private long MostBytesOfOthers => spec.Memory.Bytes / 16;

    /// <summary>Adds a bundle's files to a command, as bytes only where the warden lacks them.</summary>
    /// <remarks>Another tenant's are forgotten first, since time and memory would show that they are there.</remarks>
    public CommandMessage AddTo(CommandMessage command, FileBundle? bundle, string? tenant)
    {
        if (tenant == _lastTenant)
        {
            return AddTo(command, bundle);
        }

        List<string> ofOthers = [.. _longestUnusedFirst.SelectMany(kept => kept.Keys.Values)];
        _longestUnusedFirst.Clear();
        _unconfirmed = null;
        _lastTenant = tenant;
        return AddTo(command, bundle) with { Forget = ofOthers };
    }

    private CommandMessage AddTo(CommandMessage command, FileBundle? bundle)
    {
        if (bundle is null)
        {
            return command with { Forget = MakeRoom(forFiles: 0) };
        }

        var known = Take(bundle);
        var kept = known ?? ChooseFrom(bundle);
        var forgotten = MakeRoom(kept.Keys.Count);
        _longestUnusedFirst.Add(kept);
        _unconfirmed = known is null ? kept : null;
        return command with
        {
            Forget = forgotten,
            Keep = known is null ? kept.Keys.ToDictionary(file => file.Value, file => bundle.Files[file.Key]) : [],
            KeptFiles = kept.Keys,
            Files = command.Files.Concat(bundle.Files.Where(file => !kept.Keys.ContainsKey(file.Key))).ToDictionary(),
            Executables = [.. command.Executables, .. bundle.ExecutableFiles],
        };
    }

    /// <summary>The last command has run, so its files had all arrived.</summary>
    public void Confirm() => _unconfirmed = null;

    private Kept? Take(FileBundle bundle)
    {
        var known = _longestUnusedFirst.Find(kept => kept.Id == bundle.Id && kept != _unconfirmed);
        return known is not null && _longestUnusedFirst.Remove(known) ? known : null;
    }

    /// <summary>The largest files that fit. The others travel with each command.</summary>
    private Kept ChooseFrom(FileBundle bundle)
    {
        var keys = new Dictionary<string, string>();
        var bytes = 0L;
        foreach (var (name, data) in bundle.Files.OrderByDescending(file => file.Value.Length))
        {
            if (!data.IsEmpty && keys.Count < CommandMessage.MaxKeptFiles && bytes + data.Length <= MostBytesOfOne)
            {
                keys[name] = $"{bundle.Id}.{keys.Count}";
                bytes += data.Length;
            }
        }

        return new Kept(bundle.Id, keys, bytes);
    }

    /// <summary>Returns the keys that the warden must forget.</summary>
    private List<string> MakeRoom(int forFiles)
    {
        var forgotten = new List<string>();
        if (_unconfirmed is { } doubtful)
        {
            Forget(doubtful);
            _unconfirmed = null;
        }

        while (IsCrowded())
        {
            Forget(_longestUnusedFirst[0]);
        }

        return forgotten;

        bool IsCrowded() =>
            _longestUnusedFirst.Count >= CommandMessage.MaxKeptFiles
            || _longestUnusedFirst.Sum(kept => kept.Keys.Count) + forFiles > CommandMessage.MaxKeptFiles
            || _longestUnusedFirst.Sum(kept => kept.Bytes) > MostBytesOfOthers;

        void Forget(Kept kept)
        {
            _longestUnusedFirst.Remove(kept);
            forgotten.AddRange(kept.Keys.Values);
        }
    }

    /// <param name="Id">The bundle's. The bundle itself is not held, so that its caller can let go of it.</param>
    /// <param name="Keys">For each file's name, what the warden knows its content by.</param>
    /// <param name="Bytes">Of those files together.</param>
    private sealed record Kept(string Id, Dictionary<string, string> Keys, long Bytes);
}
