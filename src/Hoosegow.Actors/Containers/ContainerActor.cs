using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Containers;

/// <summary>
/// Owns one container through starting, greeting, idle, lent and removing. It reads the container whenever no session
/// does, so a container that dies or speaks out of turn is reported to the supervisor before a call is lost on it.
/// However this actor stops, the container is removed.
/// </summary>
internal sealed class ContainerActor(
    IEngine engine,
    InmateImage image,
    ContainerSpec spec,
    TimeSpan startTimeout,
    Telemetry telemetry
) : UntypedActor, IWithTimers
{
    // Slow enough that a lease which prints between its calls costs the host next to nothing.
    private static readonly TimeSpan SkimPause = TimeSpan.FromMilliseconds(50);

    private readonly ContainerLifetime _lifetime = new(engine, image, spec, telemetry);
    private readonly GreetingRules _rules = new(image, spec, startTimeout);
    private readonly KeptBundles _bundles = new(spec);
    private bool _hasRunOutOfMemory;

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() =>
        _lifetime.StartAsync().PipeTo(Self, success: container => new Started(container), failure: StartFailed.From);

    protected override void OnReceive(object message) => Starting(message);

    private void Starting(object message)
    {
        switch (message)
        {
            case Started started:
                OnStarted(started.Container);
                break;
            case StartFailed failed:
                Fail(failed.Problem, failed.Fault);
                break;
            case Retire:
                Remove();
                break;
        }
    }

    private void OnStarted(IContainer container)
    {
        telemetry.Publish(new ContainerStarted(telemetry.Sandbox, container.Id));
        var listener = Listener.BeforeFirstCall(container, Self);
        if (_rules.WaitsForGreeting)
        {
            AwaitGreeting(listener);
        }
        else
        {
            Offer(listener);
        }
    }

    private void AwaitGreeting(Listener listener)
    {
        Timers.StartSingleTimer(nameof(TooSlow), new TooSlow(), _rules.Patience);
        Become(message => AwaitingGreeting(listener, message));
        CheckGreeting(listener);
    }

    private void AwaitingGreeting(Listener listener, object message)
    {
        switch (message)
        {
            case Listener.ReadDone done when listener.Awaits(done):
                if (TakeOrFail(listener))
                {
                    CheckGreeting(listener);
                }

                break;
            case TooSlow when _rules.MustGreet:
                Fail(_rules.TooSlow + listener.Stderr.Describe(), listener.Fault);
                break;
            case TooSlow:
                Offer(listener);
                break;
            case Retire:
                Remove();
                break;
        }
    }

    private void CheckGreeting(Listener listener)
    {
        switch (listener.Greeting)
        {
            case { Ready: { } ready } when !_rules.IsSatisfiedBy(ready):
                Fail(_rules.Unsupported, ContainerFault.Start);
                break;
            case { Ready: null, SaidOther: true } when _rules.MustGreet:
                Fail(_rules.SaidOther + listener.Stderr.Describe(), listener.Fault);
                break;
            case { Ready: null, SaidOther: false }:
                listener.Read();
                break;
            default:
                Offer(listener);
                break;
        }
    }

    private void Offer(Listener listener)
    {
        Timers.CancelAll();
        var canBeReused = _rules.AllowsReuse(listener.Greeting.Ready);
        Context.Parent.Tell(new ContainerReady(listener.Container.Id, canBeReused));
        Become(message => Idle(listener, message));
    }

    private void Idle(Listener listener, object message)
    {
        switch (message)
        {
            case Lend { Needs.IsNothing: false } lend when !_rules.WaitsForGreeting:
                Timers.StartSingleTimer(nameof(TooSlow), new TooSlow(), _rules.Patience);
                Become(next => Vetting(listener, lend, next));
                LendOnceKnown(listener, lend);
                break;
            case Lend lend:
                LendIfSound(listener, lend);
                break;
            case Reclaim when _rules.GreetsAfterEachCall:
                // From a call that it was unfit for, so there is nothing to clean up.
                Offer(listener);
                break;
            case Rest or Reclaim:
                Watch(listener);
                break;
            case Skim:
                listener.Greeting.DropWholeMessages();
                Watch(listener);
                break;
            case Listener.ReadDone done when listener.Awaits(done):
                if (TakeOrFail(listener))
                {
                    Watch(listener);
                }

                break;
            case Retire:
                Remove();
                break;
        }
    }

    /// <summary>A call needs to know what the runner supports, and nothing has waited for its greeting yet.</summary>
    private void Vetting(Listener listener, Lend lend, object message)
    {
        switch (message)
        {
            case Listener.ReadDone done when listener.Awaits(done):
                if (TakeOrFail(listener))
                {
                    LendOnceKnown(listener, lend);
                }

                break;
            case TooSlow:
                LendIfSound(listener, lend);
                break;
            case Retire:
                Remove();
                break;
        }
    }

    private void LendOnceKnown(Listener listener, Lend lend)
    {
        if (listener.Greeting is { Ready: null, SaidOther: false })
        {
            listener.Read();
            return;
        }

        Timers.CancelAll();
        LendIfSound(listener, lend);
    }

    private void LendIfSound(Listener listener, Lend lend)
    {
        // A read that has ended may still be in the mailbox, with news of a death.
        var isSound = !listener.HasReadWaiting || (TakeOrFail(listener) && IsQuietOrFail(listener));
        if (!isSound)
        {
            return;
        }

        if (lend.Needs.ObjectionTo(listener.Greeting.Ready, _rules) is { } objection)
        {
            lend.Session.Tell(new ContainerUnfit(lend.Round, objection));
            Become(message => Idle(listener, message));
        }
        else
        {
            lend.Session.Tell(HandOver(listener, lend.Round));
            Become(message => Lent(listener, message));
        }
    }

    private ContainerLent HandOver(Listener listener, int round) =>
        new(
            round,
            listener.Container,
            spec,
            _bundles,
            IsGreeted: listener.Greeting.Ready is not null,
            _rules.TakesTerms(listener.Greeting.Ready),
            _hasRunOutOfMemory,
            listener.Greeting.Unread,
            listener.PendingRead
        );

    private void Lent(Listener earlier, object message)
    {
        _hasRunOutOfMemory |= message is Reclaim { RanOutOfMemory: true };
        switch (message)
        {
            case Reclaim reclaim when _rules.GreetsAfterEachCall:
                AwaitGreeting(earlier.AfterCall(new Greeting(), reclaim.Leftover));
                break;
            case Reclaim reclaim:
                var listener = earlier.AfterCall(new Greeting(earlier.Greeting.Ready), reclaim.Leftover);
                Become(next => Idle(listener, next));
                Watch(listener);
                break;
            case Retire:
                Remove();
                break;
        }
    }

    private void Watch(Listener listener)
    {
        if (!IsQuietOrFail(listener))
        {
            return;
        }

        if (listener.Greeting.WantsMore)
        {
            listener.Read();
        }
        else if (spec.IsLeased)
        {
            // The end of a container shows only after all that it wrote.
            Timers.StartSingleTimer(nameof(Skim), new Skim(), SkimPause);
        }
    }

    private bool IsQuietOrFail(Listener listener)
    {
        // A lease's threads may go on writing between its calls.
        if (listener.HeardOutputOutOfTurn && !spec.IsLeased)
        {
            Fail("The inmate wrote output while it had no call.", listener.Fault);
            return false;
        }

        return true;
    }

    /// <summary>Takes the finished read. False at the end of the stream, which also ends the state.</summary>
    private bool TakeOrFail(Listener listener)
    {
        if (listener.TryTake())
        {
            return true;
        }

        if (listener.Fault == ContainerFault.Spoiled)
        {
            Fail("The container ended between calls.", ContainerFault.Spoiled);
        }
        else
        {
            AskWhyItExited(listener);
        }

        return false;
    }

    private void AskWhyItExited(Listener listener)
    {
        Timers.CancelAll();
        listener
            .Container.WaitForExitAsync()
            .WaitAsync(startTimeout)
            .PipeTo(
                Self,
                success: exit => new Exited(DescribeEarlyExit(exit)),
                failure: error => new Exited(EngineException.Describe(error))
            );
        Become(message => Exiting(listener.Stderr, message));
    }

    private string DescribeEarlyExit(ContainerExit exit) =>
        exit switch
        {
            { WasRemoved: true } => "Someone removed a waiting container.",
            { OutOfMemory: true } =>
                $"The inmate ran out of memory at the limit of {spec.Memory} before it had a call.",
            _ => $"The inmate exited with code {exit.Code} before it had a call.",
        };

    private void Exiting(StderrTail stderr, object message)
    {
        switch (message)
        {
            case Exited exited:
                Fail(exited.Problem + stderr.Describe(), ContainerFault.Start);
                break;
            case Retire:
                Remove();
                break;
        }
    }

    private void Fail(string problem, ContainerFault fault)
    {
        Context.Parent.Tell(new ContainerFailed(problem, fault));
        Remove();
    }

    private void Remove()
    {
        Timers.CancelAll();
        _lifetime.RemoveAsync().PipeTo(Self, success: () => PoisonPill.Instance);
        Become(Removing);
    }

    private static void Removing(object message)
    {
        // Nothing matters any more.
    }

    protected override void PostStop() => _ = _lifetime.RemoveAsync();

    private sealed record Started(IContainer Container) : ILocalMessage;

    private sealed record StartFailed(string Problem, ContainerFault Fault) : ILocalMessage
    {
        public static StartFailed From(Exception error)
        {
            var fault = error.GetBaseException() switch
            {
                ImageMissingException => ContainerFault.Image,
                NoWardenException => ContainerFault.NoWarden,
                _ => ContainerFault.Start,
            };
            return new StartFailed(EngineException.Describe(error), fault);
        }
    }

    private sealed record Exited(string Problem) : ILocalMessage;

    private sealed record Skim : ILocalMessage;

    private sealed record TooSlow : ILocalMessage;
}
