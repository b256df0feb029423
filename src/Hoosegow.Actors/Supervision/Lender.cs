using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>
/// The part of a supervisor that takes admitted calls through the queue, lends each a container, and takes it back.
/// </summary>
internal sealed class Lender(
    HoosegowOptions options,
    CallQueue queue,
    Pool pool,
    Berths berths,
    Warmth warmth,
    EngineHealth health,
    Draining draining,
    AlarmClock clock
)
{
    /// <summary>When a call last took a pooled container.</summary>
    public TimeSpan LastLentAt { get; private set; }

    public void Enqueue(Ticket ticket, QueueEnd end)
    {
        if (draining.HasBegun)
        {
            queue.Cancel(ticket, new Reason.ShuttingDown());
        }
        else if (ticket.Berth is Berth.Refused refused)
        {
            queue.Cancel(ticket, new Reason.NeverFits(refused.Why));
        }
        else if (pool.HeldBy(ticket.Lease) is { State: SlotState.Idle } held)
        {
            held.LendTo(ticket);
        }
        else
        {
            queue.Add(ticket, end, clock.Now);
        }
    }

    /// <summary>More is known of the image, so the waiting calls may need other containers.</summary>
    public void ChooseBerthsAgain()
    {
        foreach (var ticket in queue.Waiting.ToList())
        {
            ticket.Berth = berths.For(ticket.Requester.Call, ticket.Limits);
            if (ticket.Berth is Berth.Refused refused)
            {
                queue.Cancel(ticket, new Reason.NeverFits(refused.Why));
            }
        }
    }

    /// <summary>The waiting calls for which there is a place. Each only lacks a container.</summary>
    public Ticket[] NextInTurn() => queue.Count == 0 ? [] : queue.Next(options.Pool.MaxConcurrentCalls - pool.Running);

    /// <summary>Serves those whose turn it is. One that has to wait for its kind does not hold up another.</summary>
    public void Dispatch()
    {
        if (health.State is not EngineState.Up engine)
        {
            return;
        }

        foreach (var ticket in NextInTurn())
        {
            if (TryServe(ticket, engine))
            {
                queue.Remove(ticket);
            }
        }
    }

    private bool TryServe(Ticket ticket, EngineState.Up engine)
    {
        switch (ticket.Berth)
        {
            case Berth.Own own when PoolPlan.Room(pool.Count(kind: null, waiting: 0), options.Pool) > 0:
                pool.StartFor(ticket, engine.Image, own.Spec);
                return true;
            case Berth.Pooled pooled when pool.BestIdle(pooled.Kind, ticket.Tenant) is { } idle:
                LastLentAt = clock.Now;
                idle.LendTo(ticket);
                return true;
            default:
                return false;
        }
    }

    /// <summary>A container has started, or has cleaned up after a call.</summary>
    public void OnReady(Slot slot, ContainerReady ready)
    {
        if (slot.State == SlotState.Removing)
        {
            return;
        }

        if (slot.Spec.IsBareWarden)
        {
            health.OnWardenLayerSettled(clock.Now);
        }

        slot.ContainerId = ready.ContainerId;
        slot.CanBeReused = ready.CanBeReused;
        pool.MarkIdle(slot, clock.Now);
        if (slot.Ticket is { } startedFor)
        {
            slot.LendTo(startedFor);
            return;
        }

        Dispatch();
        slot.RestIfIdle();
    }

    public void OnEnded(Ticket ticket, SessionEnded ended)
    {
        if (ended.WasServed && ticket.Wants(berths.Inmates))
        {
            health.OnProofOfWork();
        }

        if (ended.WasAnswered && ticket.Requester.Call is Call)
        {
            warmth.OnInmateAnswered();
        }

        if (ticket.Slot is not null || ended.WasServed)
        {
            queue.OnServed(ticket);
        }

        if (ticket.Slot is { } slot && ended.Reuse is { } reuse && MayKeep(slot, reuse))
        {
            TakeBack(slot, reuse);
        }
        else
        {
            Withdraw(ticket);
        }
    }

    private bool MayKeep(Slot slot, Reuse reuse) => !draining.HasBegun && PoolPlan.Keeps(slot, reuse, options);

    private void TakeBack(Slot slot, Reuse reuse)
    {
        slot.Reclaim(reuse);
        pool.MarkIdle(slot, clock.Now);
        if (slot.IsPooled && slot.Spec.Isolation == Isolation.Process)
        {
            slot.State = SlotState.Resetting;
        }
    }

    /// <summary>
    /// Takes away whatever the call holds: its place in the queue, or its container, which is removed.
    /// </summary>
    public void Withdraw(Ticket ticket)
    {
        queue.Remove(ticket);
        if (ticket.Slot is { } slot)
        {
            slot.Detach();
            slot.Retire();
        }
    }

    /// <summary>The call has given up its container, and is first in line for another.</summary>
    public void Replace(Ticket ticket)
    {
        ticket.Round++;
        Withdraw(ticket);
        Enqueue(ticket, QueueEnd.Front);
    }

    public void ExpireQueue()
    {
        while (queue.LongestWaiting is { } first)
        {
            var deadline = Durations.Max(first.WaitingSince, health.BuiltAt) + options.Pool.QueueTimeout;
            if (!clock.HasReached(deadline) || IsBuilding())
            {
                return;
            }

            queue.Cancel(first, WhyStillWaiting());
        }
    }

    /// <summary>The time that an image takes to build is not held against the calls that wait for it.</summary>
    private bool IsBuilding() =>
        health.State is EngineState.Preparing || (health.MayLackWardenLayer && pool.IsStartingBareWarden);

    private Reason WhyStillWaiting()
    {
        if (health.Problem(clock.Now, pool.HasWorkingContainer) is { } problem)
        {
            return new Reason.Unavailable(problem);
        }

        return new Reason.Rejected(
            $"The call waited {Durations.Format(options.Pool.QueueTimeout)} for a container. "
                + "Try again later, or raise pool.max-concurrent-calls."
        )
        {
            RetryAfter = Fairness<Ticket>.RetryAfter(options.Pool.QueueTimeout),
        };
    }
}
