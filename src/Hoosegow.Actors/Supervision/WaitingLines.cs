namespace Hoosegow.Actors.Supervision;

internal enum QueueEnd
{
    Front,
    Back,
}

/// <summary>A call, as a queue sees it.</summary>
internal interface IWaiter
{
    string? Tenant { get; }

    string? Lease { get; }

    TimeSpan WaitingSince { get; }
}

/// <summary>
/// Waiting calls, in a line for each tenant that has any. Calls without a tenant have a line too, and while there are
/// no others this is only that one list.
/// </summary>
internal sealed class WaitingLines<T>
    where T : class, IWaiter
{
    private readonly LinkedList<LinkedList<T>> _inTurn = [];
    private readonly Dictionary<string, LinkedListNode<LinkedList<T>>> _byTenant = [];
    private readonly LinkedListNode<LinkedList<T>> _ofNobody;

    // Every tenant's calls once more, in the order of their coming.
    private readonly LinkedList<T> _ofTenants = [];
    private readonly Dictionary<T, LinkedListNode<T>> _amongTenants = [];

    public WaitingLines() => _ofNobody = _inTurn.AddLast(new LinkedList<T>());

    public int Count => _ofNobody.Value.Count + _ofTenants.Count;

    public bool HasTenants => _ofTenants.Count > 0;

    public IEnumerable<T> All => _ofNobody.Value.Concat(_ofTenants);

    /// <summary>The first call of each line. The tenant whose last call ended longest ago comes first.</summary>
    public IEnumerable<LinkedListNode<T>> Heads => _inTurn.Select(line => line.First).OfType<LinkedListNode<T>>();

    public T? LongestWaiting
    {
        get
        {
            var ofNobody = _ofNobody.Value.First?.Value;
            var ofTenant = _ofTenants.First?.Value;
            return ofNobody is null || ofTenant?.WaitingSince < ofNobody.WaitingSince ? ofTenant : ofNobody;
        }
    }

    public IReadOnlyCollection<T> Of(string? tenant) => LineOf(tenant)?.Value ?? (IReadOnlyCollection<T>)[];

    public T? FirstOf(string? tenant) => LineOf(tenant)?.Value.First?.Value;

    /// <summary>Returns what <see cref="Remove"/> needs.</summary>
    public LinkedListNode<T> Add(T call, QueueEnd end)
    {
        var line = call.Tenant is { } tenant ? Join(tenant, call, end) : _ofNobody.Value;
        return end == QueueEnd.Front ? line.AddFirst(call) : line.AddLast(call);
    }

    public void Remove(LinkedListNode<T> place)
    {
        var line = place.List!;
        line.Remove(place);
        if (place.Value.Tenant is not { } tenant)
        {
            return;
        }

        _amongTenants.Remove(place.Value, out var among);
        _ofTenants.Remove(among!);
        if (line.Count == 0 && _byTenant.Remove(tenant, out var turn))
        {
            _inTurn.Remove(turn);
        }
    }

    /// <summary>One of the tenant's calls has given up its place, so its line goes behind the others.</summary>
    public void OnServed(string? tenant)
    {
        if (HasTenants && LineOf(tenant) is { } line)
        {
            _inTurn.Remove(line);
            _inTurn.AddLast(line);
        }
    }

    private LinkedListNode<LinkedList<T>>? LineOf(string? tenant) =>
        tenant is null ? _ofNobody : _byTenant.GetValueOrDefault(tenant);

    private LinkedList<T> Join(string tenant, T call, QueueEnd end)
    {
        if (!_byTenant.TryGetValue(tenant, out var line))
        {
            line = _inTurn.AddLast(new LinkedList<T>());
            _byTenant.Add(tenant, line);
        }

        var overtaken = end == QueueEnd.Front ? line.Value.First?.Value : null;
        var among = overtaken is null ? _ofTenants.AddLast(call) : _ofTenants.AddBefore(_amongTenants[overtaken], call);
        _amongTenants.Add(call, among);
        return line.Value;
    }
}
