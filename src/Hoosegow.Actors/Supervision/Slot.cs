using Akka.Actor;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

internal enum SlotState
{
    Starting,
    Idle,
    Busy,

    /// <summary>In process isolation: the runner is cleaning up after a call.</summary>
    Resetting,
    Removing,
}

/// <summary>The supervisor's record of one container, and the orders that it gives to the container's actor.</summary>
internal sealed class Slot(IActorRef actor, ContainerSpec spec, LeaseWatchers watchers)
{
    /// <summary>For a pooled container, this is its kind.</summary>
    public ContainerSpec Spec => spec;

    /// <summary>False for a container that was started for one call or lease.</summary>
    public bool IsPooled { get; init; }

    public string? Lease { get; init; }

    /// <summary>Null until the container has started.</summary>
    public string? ContainerId { get; set; }

    public SlotState State { get; set; }

    /// <summary>Whether any call that wants its kind can have it now.</summary>
    public bool IsFree => IsPooled && State == SlotState.Idle;

    public bool IsPooledInmate => IsPooled && !spec.IsBareWarden;

    /// <summary>The call that has it, or that it is starting for.</summary>
    public Ticket? Ticket { get; private set; }

    /// <summary>Of the call that has it, or that had it last.</summary>
    public string? Tenant { get; private set; }

    /// <summary>Whether it takes one of the sandbox's places.</summary>
    public bool TakesPlace => State == SlotState.Busy || (!IsPooled && State != SlotState.Removing);

    /// <summary>Whether its runner can take a second call.</summary>
    public bool CanBeReused { get; set; }

    public int Calls { get; set; }

    public TimeSpan IdleSince { get; set; }

    /// <summary>Orders idle containers by when they became free, where the clock is too coarse to.</summary>
    public long Turn { get; set; }

    /// <summary>In shared isolation a call finds all that earlier ones left, so the first tenant keeps it.</summary>
    public bool IsKeptFrom(string? tenant) => Tenant != tenant && Calls > 0 && spec.Isolation == Isolation.Shared;

    public void ReserveFor(Ticket ticket)
    {
        Tenant = ticket.Tenant;
        Ticket = ticket;
        ticket.Slot = this;
    }

    public void LendTo(Ticket ticket)
    {
        ReserveFor(ticket);
        State = SlotState.Busy;
        Calls++;

        // A command that is its container's first process needs nothing of a runner.
        var needs = spec.Command is null ? CallNeeds.Of(ticket.Requester.Call, ticket.Limits.CpuTime) : default;
        actor.Tell(new Lend(ticket.Session, ticket.Round, needs));
    }

    public void RestIfIdle()
    {
        if (State == SlotState.Idle)
        {
            actor.Tell(new Rest());
        }
    }

    public void Reclaim(Reuse reuse)
    {
        Detach();
        actor.Tell(new Reclaim(reuse.Leftover, reuse.RanOutOfMemory));
    }

    /// <summary>Parts the container from its call, and returns the call.</summary>
    public Ticket? Detach()
    {
        var ticket = Ticket;
        Ticket = null;
        ticket?.Slot = null;
        return ticket;
    }

    /// <summary>Removes the container from under its call, if it has one.</summary>
    public void Lose(string problem)
    {
        Detach()?.TellLost(problem);
        Retire(problem);
    }

    public void Retire(string why = "The container was of no more use.")
    {
        if (State != SlotState.Removing)
        {
            MarkRemoving(why);
            actor.Tell(new Retire());
        }
    }

    /// <summary>Every container that leaves the pool comes by here, so its lease always hears of it.</summary>
    public void MarkRemoving(string why)
    {
        State = SlotState.Removing;
        if (Lease is not null && ContainerId is not null)
        {
            watchers.Tell(new LeaseLost(Lease, ContainerId, why));
        }
    }
}
