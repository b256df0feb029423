using Akka;
using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Supervision;

/// <summary>Rejects new calls, lets running ones finish for a bounded time, then answers <see cref="Done"/>.</summary>
/// <param name="AtMost">Shortens the time that the options allow.</param>
internal sealed record Drain(TimeSpan? AtMost = null) : ILocalMessage
{
    public TimeSpan Within(TimeSpan timeout) => AtMost < timeout ? AtMost.Value : timeout;

    /// <summary>Ends when the actor has drained, or has stopped and so never will answer.</summary>
    public async Task AskAsync(IActorRef actor, Task stopped)
    {
        using var giveUp = new CancellationTokenSource();
        var drained = actor.Ask<Done>(this, Timeout.InfiniteTimeSpan, giveUp.Token);
        await Task.WhenAny(drained, stopped).ConfigureAwait(false);
        await giveUp.CancelAsync().ConfigureAwait(false);
    }
}

/// <summary>From a draining actor to itself: the calls that still run have had their time.</summary>
internal sealed record DrainOver : ILocalMessage;

/// <summary>What an actor keeps about <see cref="Drain"/>: whether it has begun, its deadline, and who waits.</summary>
internal sealed class Draining
{
    private readonly List<IActorRef> _waiters = [];

    public bool HasBegun { get; private set; }

    public IReadOnlyList<IActorRef> Waiters => _waiters;

    /// <summary>The actor gets <see cref="DrainOver"/> after the timeout, which replaces any earlier one.</summary>
    public void Begin(IActorRef waiter, ITimerScheduler timers, TimeSpan timeout)
    {
        HasBegun = true;
        AddWaiter(waiter);
        timers.StartSingleTimer(nameof(DrainOver), new DrainOver(), timeout);
    }

    /// <summary>Joins a drain that has begun, and leaves its deadline alone.</summary>
    public void AddWaiter(IActorRef waiter) => _waiters.Add(waiter);

    /// <summary>Tells those who wait, if any, that nothing runs any more.</summary>
    public void ReportDone()
    {
        foreach (var waiter in _waiters)
        {
            waiter.Tell(Done.Instance);
        }

        _waiters.Clear();
    }
}
