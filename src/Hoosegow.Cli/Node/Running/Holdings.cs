using System.Diagnostics;
using System.Security.Cryptography;

namespace Hoosegow.Cli.Node;

/// <summary>A lease or a notebook that a client holds by its id.</summary>
internal sealed record Holding<T>(string Id, string? Tenant, NodeSandbox Sandbox, TimeSpan IdleTimeout, T Value)
{
    public DateTime OpenedAt { get; } = DateTime.UtcNow;
}

/// <summary>
/// This node's leases, or its notebooks. Each ends once no request has used it for its idle timeout. Another tenant's
/// id gets the very answer of one that does not exist.
/// </summary>
/// <param name="noun">What one is called.</param>
/// <param name="options">The limits.</param>
internal sealed class Holdings<T>(string noun, HoldingOptions options)
    where T : IAsyncDisposable
{
    private const int IdDigits = 32;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, Entry> _entries = [];

    /// <param name="asker">Its owner.</param>
    /// <param name="idPrefix">Tells other nodes that it lives here.</param>
    /// <param name="sandbox">Where it runs.</param>
    /// <param name="idleTimeout">Can only shorten the node's.</param>
    /// <param name="create">Called if the asker may have another.</param>
    public Holding<T> Open(Asker asker, string idPrefix, NodeSandbox sandbox, TimeSpan? idleTimeout, Func<T> create)
    {
        var id = idPrefix + RandomNumberGenerator.GetHexString(IdDigits, lowercase: true);
        var idle = idleTimeout < options.IdleTimeout ? idleTimeout.Value : options.IdleTimeout;
        lock (_gate)
        {
            RequireRoomFor(asker);
            var holding = new Holding<T>(id, asker.Tenant, sandbox, idle, create());
            var entry = new Entry(holding, new Timer(_ => EndIfIdle(id), state: null, idle, Timeout.InfiniteTimeSpan));
            _entries.Add(id, entry);
            return holding;
        }
    }

    public List<Holding<T>> List(Asker asker)
    {
        lock (_gate)
        {
            var all = _entries.Values.Select(entry => entry.Holding);
            return [.. all.Where(each => asker.MaySee(each.Tenant)).OrderBy(each => each.OpenedAt)];
        }
    }

    public Holding<T> Find(Asker asker, string id)
    {
        lock (_gate)
        {
            return EntryOf(asker, id).Holding;
        }
    }

    /// <summary>It does not expire meanwhile, and its idle time then starts again.</summary>
    public async Task UseAsync(Asker asker, string id, Func<Holding<T>, Task> use)
    {
        Entry entry;
        lock (_gate)
        {
            entry = EntryOf(asker, id);
            entry.Users++;
        }

        try
        {
            await use(entry.Holding);
        }
        finally
        {
            lock (_gate)
            {
                entry.Users--;
                entry.LastUsed = Stopwatch.GetTimestamp();
            }
        }
    }

    public ValueTask EndAsync(Asker asker, string id)
    {
        lock (_gate)
        {
            return EndAsync(EntryOf(asker, id));
        }
    }

    private ValueTask EndAsync(Entry entry)
    {
        _entries.Remove(entry.Holding.Id);
        entry.Timer.Dispose();
        return entry.Holding.Value.DisposeAsync();
    }

    private void EndIfIdle(string id)
    {
        lock (_gate)
        {
            if (!_entries.TryGetValue(id, out var entry))
            {
                return;
            }

            if (entry.TimeLeft is var left && left > TimeSpan.Zero)
            {
                entry.Timer.Change(left, Timeout.InfiniteTimeSpan);
            }
            else
            {
                _ = EndAsync(entry).AsTask();
            }
        }
    }

    private Entry EntryOf(Asker asker, string id) =>
        _entries.TryGetValue(id, out var entry) && asker.MaySee(entry.Holding.Tenant)
            ? entry
            : throw new KeyNotFoundException(
                $"There is no such {noun}. One ends when it is deleted, when it is idle, and when its node stops."
            );

    private void RequireRoomFor(Asker asker)
    {
        var own = _entries.Values.Where(entry => entry.Holding.Tenant == asker.Tenant).ToList();
        if (own.Count >= options.Max)
        {
            throw new TooManyException(
                $"This token has {options.Max} {noun}s here, which is node.{noun}s.max. Delete one, or let it expire.",
                retryAfter: own.Min(entry => entry.TimeLeft)
            );
        }
    }

    private sealed class Entry(Holding<T> holding, Timer timer)
    {
        public Holding<T> Holding => holding;

        public Timer Timer => timer;

        public int Users { get; set; }

        public long LastUsed { get; set; } = Stopwatch.GetTimestamp();

        /// <summary>The least time until it expires.</summary>
        public TimeSpan TimeLeft =>
            Users > 0 ? holding.IdleTimeout : holding.IdleTimeout - Stopwatch.GetElapsedTime(LastUsed);
    }
}
