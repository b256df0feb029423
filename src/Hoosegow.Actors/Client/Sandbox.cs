using System.Diagnostics;
using System.Runtime.CompilerServices;
using Akka;
using Akka.Actor;
using Akka.Configuration;
using Akka.Hosting;
using Akka.Streams.Dsl;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Client;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Launch;
using Hoosegow.Actors.Leases;
using Hoosegow.Actors.Supervision;
using Flows = Akka.Streams.Dsl.Flow;
using Sources = Akka.Streams.Dsl.Source;

namespace Hoosegow.Actors;

/// <summary>
/// The ways to call a sandbox from code that is not an actor. Each is a thin layer over messages to
/// <see cref="Supervisor"/>. This type is also the default sandbox's key in the <see cref="ActorRegistry"/>.
/// </summary>
public class Sandbox
{
    internal const string DefaultName = "hoosegow";

    // Enough to keep the container busy while the consumer handles an event.
    private const int StreamWindow = 32;

    private static readonly TimeSpan DefaultLeaseTimeout = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan StatusTimeout = TimeSpan.FromSeconds(5);
    private static readonly ConditionalWeakTable<IActorRef, Sandbox> Registered = [];

    // An Ask to an actor that stops before it gets there would otherwise wait for ever.
    private readonly CancellationTokenSource _gone = new();

    internal Sandbox(ActorSystem system, IActorRef supervisor)
    {
        System = system;
        Supervisor = supervisor;
        Stopped = supervisor.WatchAsync().ContinueWith(_ => _gone.Cancel(), TaskScheduler.Default);
    }

    /// <summary>
    /// The actor that takes <see cref="SandboxCall"/>, <see cref="StreamCall"/> and <see cref="CancelCall"/>.
    /// </summary>
    public IActorRef Supervisor { get; }

    internal ActorSystem System { get; }

    private Task Stopped { get; }

    /// <summary>Starts a sandbox in a plain actor system. It drains when the system shuts down.</summary>
    /// <param name="system">The actor system.</param>
    /// <param name="configure">
    /// Changes the options, after the system's own <c>hoosegow</c> section has been read.
    /// </param>
    /// <param name="name">
    /// Needed for a second sandbox in the same system. A named one does not read that section.
    /// </param>
    /// <exception cref="HoosegowConfigurationException">The options are wrong.</exception>
    public static Sandbox Start(ActorSystem system, Action<HoosegowOptions>? configure = null, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(system);
        var section = name is null ? system.Settings.Config : null;
        var options = CheckedOptions.Create(configure, section);
        return new Sandbox(system, Launcher.StartSupervisor(system, name ?? DefaultName, options));
    }

    /// <summary>
    /// A fallback for the configuration of a plain actor system: the serializer for calls, events and results, and a
    /// shutdown phase in which sandboxes drain. Without it, <see cref="Start"/> adds only the serializer.
    /// </summary>
    public static Config DefaultConfig() => AkkaChanges.SandboxConfig();

    /// <summary>The default sandbox of a system that Akka.Hosting has started.</summary>
    public static Sandbox For(ActorSystem system) => For<Sandbox>(system);

    /// <summary>The sandbox that was registered under <typeparamref name="TKey"/>.</summary>
    public static Sandbox For<TKey>(ActorSystem system) =>
        Registered.GetOrAdd(ActorRegistry.For(system).Get<TKey>(), supervisor => new Sandbox(system, supervisor));

    /// <summary>
    /// Runs a call to its end. The result carries the captured output, and a failure is a status, not an exception.
    /// </summary>
    /// <exception cref="OperationCanceledException">The token was cancelled, and the call with it.</exception>
    public async Task<CallResult> CallAsync(SandboxCall call, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(call);
        cancellation.ThrowIfCancellationRequested();
        using var either = cancellation.CanBeCanceled
            ? CancellationTokenSource.CreateLinkedTokenSource(cancellation, _gone.Token)
            : null;
        try
        {
            return await Supervisor
                .Ask<CallResult>(InCurrentTrace(call), Timeout.InfiniteTimeSpan, either?.Token ?? _gone.Token)
                .ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            // Every call that was admitted has had its result by the time the actor is gone.
            cancellation.ThrowIfCancellationRequested();
            return new Reason.SandboxIsGone().ToResult(call.Id);
        }
    }

    /// <summary>
    /// Runs a call and gives its events as they happen, the <see cref="CallResult"/> last. The container is read only
    /// as fast as the events are taken. Leaving the loop early cancels the call.
    /// </summary>
    public async IAsyncEnumerable<CallEvent> StreamAsync(
        SandboxCall call,
        [EnumeratorCancellation] CancellationToken cancellation = default
    )
    {
        cancellation.ThrowIfCancellationRequested();
        var request = new StreamCall(InCurrentTrace(call)) { Window = StreamWindow };
        var subscriber = new Subscriber(System, call.Id);
        try
        {
            // Every call that was admitted has had its result by the time the actor is gone.
            using var whenGone = _gone.Token.Register(subscriber.Stop);
            Supervisor.Tell(request, subscriber);
            await foreach (var (happened, from) in subscriber.Events.ReadAllAsync(cancellation).ConfigureAwait(false))
            {
                cancellation.ThrowIfCancellationRequested();
                if (happened is not CallResult)
                {
                    from.Tell(Acknowledge.Instance, subscriber);
                }

                yield return happened;
            }
        }
        finally
        {
            subscriber.Stop();
        }
    }

    /// <summary>
    /// <see cref="StreamAsync"/> as a source. Each materialization runs the call, and stopping the stream cancels it.
    /// </summary>
    public Source<CallEvent, NotUsed> Source(SandboxCall call) => Sources.From(() => StreamAsync(call));

    /// <summary>
    /// Runs a stream of calls and emits their results in order. Stopping the stream cancels those that run.
    /// </summary>
    /// <param name="parallelism">How many run at once.</param>
    public Flow<TCall, CallResult, NotUsed> Flow<TCall>(int parallelism)
        where TCall : SandboxCall
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(parallelism, 1);
        return Flows.Setup((_, _) => CancellableFlow<TCall>(parallelism)).MapMaterializedValue(_ => NotUsed.Instance);
    }

    /// <summary>For one materialization, whose end cancels its calls.</summary>
    private Flow<TCall, CallResult, Task> CancellableFlow<TCall>(int parallelism)
        where TCall : SandboxCall
    {
        var stopped = new CancellationTokenSource();
        return Flows
            .Create<TCall>()
            .SelectAsync(parallelism, call => CallAsync(call, stopped.Token))
            .WatchTermination((_, ended) => ended.ContinueWith(_ => stopped.Cancel(), TaskScheduler.Default));
    }

    /// <summary>
    /// An implementation of an interface whose methods call the inmate's. They return a task, a value task or an async
    /// stream of yields, and throw <see cref="CallFailedException"/>. They may take a callback and a cancellation
    /// token.
    /// </summary>
    /// <exception cref="NotSupportedException">A method has another shape.</exception>
    public T Proxy<T>()
        where T : class => InmateProxy.For<T>(this);

    /// <summary>Reserves one container for a series of calls that share state. The first call starts it.</summary>
    /// <param name="idleTimeout">The lease ends after this long without a call. The default is five minutes.</param>
    /// <param name="holder">An actor to get <see cref="LeaseStateLost"/>. The lease ends when it stops.</param>
    public Lease Lease(TimeSpan? idleTimeout = null, IActorRef? holder = null)
    {
        var idle = idleTimeout ?? DefaultLeaseTimeout;
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(idle, TimeSpan.Zero, nameof(idleTimeout));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(idle, Durations.Longest, nameof(idleTimeout));
        var loss = new LossSignal();
        var actor = System.ActorOf(ActorFactory.Props(() => new LeaseActor(Supervisor, idle, holder, loss)));
        return new Lease(System, actor, loss);
    }

    /// <summary>
    /// Rejects new calls, lets running ones finish for a bounded time, and removes every container. A lease cancels its
    /// call at once.
    /// </summary>
    public Task StopAsync() => new Drain().AskAsync(Supervisor, Stopped);

    internal Task<SandboxStatus> GetStatusAsync(CancellationToken cancellation = default) =>
        Supervisor.Ask<SandboxStatus>(new GetStatus(), StatusTimeout, cancellation);

    private static SandboxCall InCurrentTrace(SandboxCall call) =>
        Activity.Current?.Id is { } id && id != call.TraceParent ? call with { TraceParent = id } : call;
}
