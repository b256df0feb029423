using Akka.Actor;
using Akka.Event;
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
    // How long shared isolation waits for an image without our label to show that it can be reused.
    private static readonly TimeSpan BenefitOfDoubt = TimeSpan.FromSeconds(2);
    private const int MaxIdleBytes = 1 << 20;

    private readonly StderrTail _stderr = new();
    private Task<IContainer> _creation = null!;
    private Task? _removal;
    private Greeting _greeting = new(null);
    private Task<Chunk>? _read;
    private bool _hasServed;
    private long _idleBytes;

    public ITimerScheduler Timers { get; set; } = null!;

    private bool MustGreet =>
        spec.Command is null && (image.PromisesReady || spec.IsLeased || spec.Isolation == Isolation.Process);

    private ContainerFault Fault => _hasServed ? ContainerFault.Spoiled : ContainerFault.Start;

    protected override void PreStart()
    {
        _creation = Task.Run(() => engine.CreateAsync(image, spec));
        StartAsync(_creation, telemetry)
            .PipeTo(
                Self,
                success: container => new Started(container),
                failure: e => new StartFailed(
                    e.GetBaseException() is ImageMissingException,
                    EngineException.Describe(e)
                )
            );

        static async Task<IContainer> StartAsync(Task<IContainer> creation, Telemetry telemetry)
        {
            var container = await creation;
            telemetry.Publish(new ContainerCreated(telemetry.Sandbox, container.Id));
            await container.StartAsync();
            return container;
        }
    }

    protected override void PostStop() => _ = RemoveAsync(_creation);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Started { Container: var container }:
                telemetry.Publish(new ContainerStarted(telemetry.Sandbox, container.Id));
                if (MustGreet || spec.Isolation == Isolation.Shared)
                {
                    AwaitGreeting(container);
                }
                else
                {
                    Offer(container);
                }

                break;
            case StartFailed failed:
                Fail(failed.Problem, failed.ImageIsMissing ? ContainerFault.Image : ContainerFault.Start);
                break;
            case Retire:
                Remove();
                break;
        }
    }

    private void AwaitGreeting(IContainer container)
    {
        Timers.StartSingleTimer(nameof(TooSlow), new TooSlow(), MustGreet ? startTimeout : BenefitOfDoubt);
        Become(message => AwaitingGreeting(container, message));
        CheckGreeting(container);
    }

    private void AwaitingGreeting(IContainer container, object message)
    {
        switch (message)
        {
            case ReadDone done when done.Read == _read:
                if (Take(container))
                {
                    CheckGreeting(container);
                }

                break;
            case TooSlow when MustGreet:
                Fail(
                    $"The inmate did not say that it was ready within {Durations.Format(startTimeout)}.{LevelHint()}{_stderr.Describe()}",
                    Fault
                );
                break;
            case TooSlow:
                Offer(container);
                break;
            case Retire:
                Remove();
                break;
        }
    }

    private void CheckGreeting(IContainer container)
    {
        var level =
            spec.Isolation == Isolation.Process ? "process"
            : spec.IsLeased ? "shared"
            : null;
        if (_greeting.Ready is { } ready && level is not null && !ready.Supports.Contains(level))
        {
            Fail($"The inmate's runner cannot do this.{LevelHint()}", ContainerFault.Start);
        }
        else if (_greeting is { SaidOther: true, Ready: null } && MustGreet)
        {
            Fail(
                $"The inmate wrote something other than \"ready\" to stdout when it started.{LevelHint()}{_stderr.Describe()}",
                Fault
            );
        }
        else if (_greeting.Ready is not null || _greeting.SaidOther)
        {
            Offer(container);
        }
        else
        {
            Read(container);
        }
    }

    private void Offer(IContainer container)
    {
        Timers.CancelAll();
        Context.Parent.Tell(
            new ContainerReady(
                CanBeReused: _greeting.Ready?.Supports.Contains(
                    spec.Isolation == Isolation.Process ? "process" : "shared"
                ) == true
            )
        );
        Become(message => Idle(container, message));
    }

    private void Idle(IContainer container, object message)
    {
        switch (message)
        {
            case Rest:
                Watch(container);
                break;
            case ReadDone done when done.Read == _read:
                if (Take(container))
                {
                    Watch(container);
                }

                break;
            case Lend lend:
                if (_read is { IsCompleted: true } && !(Take(container) && IsClean()))
                {
                    break;
                }

                lend.Session.Tell(
                    new ContainerLent(lend.Round, container, _greeting.Ready is not null, _greeting.Unread, _read)
                );
                (_read, _hasServed, _idleBytes) = (null, true, 0);
                Become(next => Lent(container, next));
                break;
            case Retire:
                Remove();
                break;
        }
    }

    private void Watch(IContainer container)
    {
        if (IsClean() && _greeting.WantsMore)
        {
            Read(container);
        }
    }

    private bool IsClean()
    {
        if (_greeting.Ready is not null && !spec.IsLeased && (_greeting.SaidOther || _idleBytes > MaxIdleBytes))
        {
            Fail("The inmate wrote output while it had no call.", Fault);
            return false;
        }

        return true;
    }

    private void Lent(IContainer container, object message)
    {
        switch (message)
        {
            case Reclaim reclaim:
                _greeting = new Greeting(spec.Isolation == Isolation.Process ? null : _greeting.Ready);
                _greeting.Add(new Chunk(reclaim.Leftover));
                if (spec.Isolation == Isolation.Process)
                {
                    AwaitGreeting(container);
                }
                else
                {
                    Become(next => Idle(container, next));
                    Watch(container);
                }

                break;
            case Retire:
                Remove();
                break;
        }
    }

    private void Read(IContainer container)
    {
        if (_read is null)
        {
            var read = _read = container.ReadAsync();
            read.PipeTo(Self, success: _ => new ReadDone(read));
        }
    }

    /// <summary>Takes the finished read. At the end of the stream it finds out why, and returns false.</summary>
    private bool Take(IContainer container)
    {
        var chunk = _read!.Result;
        _read = null;
        if (!chunk.IsEnd)
        {
            _idleBytes += _greeting.Ready is null ? 0 : chunk.Data.Length;
            _stderr.Add(chunk.IsStderr ? chunk.Data.Span : []);
            _greeting.Add(chunk);
            return true;
        }

        if (_hasServed)
        {
            Fail("The container ended between calls.", ContainerFault.Spoiled);
            return false;
        }

        Timers.CancelAll();
        container
            .WaitForExitAsync()
            .WaitAsync(startTimeout)
            .PipeTo(
                Self,
                success: exit => new Ended(
                    exit.WasRemoved
                        ? "Someone removed a waiting container."
                        : $"The inmate {(exit.OutOfMemory == true ? $"ran out of memory at the limit of {spec.Memory}" : $"exited with code {exit.Code}")} before it had a call."
                ),
                failure: e => new Ended(EngineException.Describe(e))
            );
        Become(message =>
        {
            if (message is Ended or Retire)
            {
                Fail((message as Ended)?.Problem + _stderr.Describe(), ContainerFault.Start);
            }
        });
        return false;
    }

    private string LevelHint() =>
        spec.Isolation == Isolation.Process
            ? " Isolation 'process' needs the C# or Python runner as the container's first process, and a user other than root."
        : spec.IsLeased ? " A lease needs the C# or Python runner."
        : "";

    private void Fail(string problem, ContainerFault fault)
    {
        Context.Parent.Tell(new ContainerFailed(problem, fault));
        Remove();
    }

    private void Remove()
    {
        Timers.CancelAll();
        RemoveAsync(_creation).PipeTo(Self, success: () => PoisonPill.Instance);
        Become(_ => { });
    }

    private Task RemoveAsync(Task<IContainer> creation) =>
        _removal ??= Task.Run(async () =>
        {
            await ((Task)creation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (creation.IsCompletedSuccessfully)
            {
                await creation.Result.RemoveAsync();
                telemetry.Publish(new ContainerStopped(telemetry.Sandbox, creation.Result.Id));
            }
        });

    private sealed record Started(IContainer Container) : IDeadLetterSuppression;

    private sealed record StartFailed(bool ImageIsMissing, string Problem) : IDeadLetterSuppression;

    private sealed record ReadDone(Task<Chunk> Read) : IDeadLetterSuppression;

    private sealed record Ended(string Problem) : IDeadLetterSuppression;

    private sealed record TooSlow;
}
