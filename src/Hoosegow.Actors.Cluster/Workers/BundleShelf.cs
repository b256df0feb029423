using Hoosegow.Actors.Cluster.Links;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>
/// The bundles that a worker has been sent, so that later commands need only name them. All its sessions use it. A
/// bundle that is dropped, for room or for lack of use, is simply asked for again.
/// </summary>
internal sealed class BundleShelf
{
    public const long MaxBytes = 256 << 20;
    public const int MaxBundles = 1024;

    public static readonly long TicksKept = (long)(TimeSpan.FromMinutes(2) / Link.PulseInterval);

    private readonly Lock _gate = new();
    private readonly LinkedList<Entry> _longestUnusedFirst = [];
    private readonly Dictionary<string, LinkedListNode<Entry>> _byId = [];
    private long _bytes;
    private long _ticks;

    public FileBundle? Find(string id)
    {
        lock (_gate)
        {
            var bundle = _byId.GetValueOrDefault(id)?.Value.Bundle;
            if (bundle is not null)
            {
                Keep(bundle);
            }

            return bundle;
        }
    }

    /// <summary>The newest is kept whatever its size.</summary>
    public void Keep(FileBundle bundle)
    {
        lock (_gate)
        {
            Drop(bundle.Id);
            DropOldestWhile(_ => _bytes + bundle.Size > MaxBytes || _byId.Count >= MaxBundles);
            _byId[bundle.Id] = _longestUnusedFirst.AddLast(new Entry(bundle, _ticks));
            _bytes += bundle.Size;
        }
    }

    /// <summary>Due every <see cref="Link.PulseInterval"/>.</summary>
    public void Tick()
    {
        lock (_gate)
        {
            _ticks++;
            DropOldestWhile(oldest => _ticks - oldest.UsedAt > TicksKept);
        }
    }

    private void DropOldestWhile(Func<Entry, bool> condition)
    {
        while (_longestUnusedFirst.First?.Value is { } oldest && condition(oldest))
        {
            Drop(oldest.Bundle.Id);
        }
    }

    private void Drop(string id)
    {
        if (_byId.Remove(id, out var node))
        {
            _longestUnusedFirst.Remove(node);
            _bytes -= node.Value.Bundle.Size;
        }
    }

    private sealed record Entry(FileBundle Bundle, long UsedAt);
}
