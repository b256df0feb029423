using Akka.Actor;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>Which nodes have a worker's places, and who may have another.</summary>
internal sealed class Occupancy(int capacity)
{
    private readonly Dictionary<Address, CallerView> _callers = [];

    public int Capacity => capacity;

    public IReadOnlyCollection<CallerView> Callers => _callers.Values;

    private int Taken => _callers.Values.Sum(caller => caller.Taken);

    private bool IsFull => Taken >= capacity;

    /// <summary>A node becomes known with its first message.</summary>
    public CallerView CallerAt(Address node)
    {
        if (!_callers.TryGetValue(node, out var caller))
        {
            caller = new CallerView(node);
            _callers.Add(node, caller);
        }

        return caller;
    }

    /// <summary>A node with nothing here may wait in the supervisor's queue, so that no other can starve it.</summary>
    public bool HasRoomFor(CallerView caller) => !IsFull || caller.Taken == 0;

    public int TakenByOthers(CallerView caller) => Taken - caller.Taken;

    /// <summary>A node sees its own calls end. Only of other nodes' calls does it have to be told.</summary>
    public bool IsKeptOutByOthers(CallerView caller) => IsFull && TakenByOthers(caller) > 0;

    /// <summary>Null if the node was not known.</summary>
    public CallerView? Remove(Address node) => _callers.Remove(node, out var caller) ? caller : null;
}
