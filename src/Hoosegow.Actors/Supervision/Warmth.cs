using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Supervision;

/// <summary>
/// Which kinds of container are kept started ahead of calls. A kind for commands is, from its first use until it has
/// gone unused for the idle timeout. The inmate's always is, if the image is known to have one. Any other image may be
/// meant only for commands, so it has the benefit of the doubt until a start fails or a command comes.
/// </summary>
internal sealed class Warmth(HoosegowOptions options, Berths berths, AlarmClock clock)
{
    private readonly Dictionary<ContainerSpec, TimeSpan> _commandsWarmUntil = [];
    private bool _hasInmateAnswered;
    private bool _hasInmateFailed;
    private bool _hasSeenCommand;

    /// <summary>Every kind that may be warm.</summary>
    public IEnumerable<ContainerSpec> Kinds => _commandsWarmUntil.Keys.Prepend(berths.Inmates);

    /// <summary>Whether the inmate's containers are of no use, as far as anything has shown.</summary>
    public bool ServesOnlyCommands => _hasSeenCommand && !HasInmate;

    private bool HasInmate => berths.ExpectsInmate || _hasInmateAnswered;

    /// <summary>How many containers of this kind should be ready now.</summary>
    public int Of(ContainerSpec kind)
    {
        var isWarm = kind.IsBareWarden
            ? clock.Now < _commandsWarmUntil.GetValueOrDefault(kind)
            : HasInmate || !(_hasInmateFailed || _hasSeenCommand);
        return isWarm ? options.Pool.Warm : 0;
    }

    public void OnAdmitted(Ticket ticket)
    {
        _hasSeenCommand |= ticket.Requester.Call is CommandCall;

        // Calls can name any number of lower memory limits, so those kinds only follow demand.
        if (ticket.Berth is Berth.Pooled { Kind.IsBareWarden: true } pooled && !ticket.Limits.HasLessMemory)
        {
            _commandsWarmUntil[pooled.Kind] = clock.Now + options.Pool.IdleTimeout;
        }
    }

    public void OnInmateAnswered() => _hasInmateAnswered = true;

    /// <summary>A kind for commands stays cold until its next use, which is all the back-off that it needs.</summary>
    public void OnStartFailed(ContainerSpec kind)
    {
        _commandsWarmUntil.Remove(kind);
        _hasInmateFailed |= !kind.IsBareWarden;
    }

    /// <summary>Whether a failed start of this kind means that the sandbox is out of order.</summary>
    public bool IsVital(ContainerSpec kind, bool isAwaited) =>
        !kind.IsBareWarden && (HasInmate || (isAwaited && !_hasSeenCommand));
}
