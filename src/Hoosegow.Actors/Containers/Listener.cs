using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Containers;

/// <summary>Reads a container for its actor during one stretch without a call.</summary>
internal sealed class Listener
{
    private const int MaxIdleBytes = 1 << 20;

    private readonly IActorRef _actor;
    private Task<Chunk>? _read;
    private long _bytesSinceReady;

    private Listener(IContainer container, IActorRef actor, Greeting greeting, StderrTail stderr, ContainerFault fault)
    {
        _actor = actor;
        Container = container;
        Greeting = greeting;
        Stderr = stderr;
        Fault = fault;
    }

    public IContainer Container { get; }

    public Greeting Greeting { get; }

    public StderrTail Stderr { get; }

    /// <summary>What a failure in this stretch counts as.</summary>
    public ContainerFault Fault { get; }

    /// <summary>A session that is lent the container goes on with it.</summary>
    public Task<Chunk>? PendingRead => _read;

    public bool HasReadWaiting => _read is { IsCompleted: true };

    /// <summary>Only a runner that has said "ready" has promised to keep quiet.</summary>
    public bool HeardOutputOutOfTurn =>
        Greeting.Ready is not null && (Greeting.SaidOther || _bytesSinceReady > MaxIdleBytes);

    public static Listener BeforeFirstCall(IContainer container, IActorRef actor) =>
        new(container, actor, new Greeting(), new StderrTail(), ContainerFault.Start);

    /// <summary>The listener for the next stretch, which begins with what followed the call's result.</summary>
    public Listener AfterCall(Greeting greeting, byte[] leftover)
    {
        greeting.Add(new Chunk(leftover));
        return new Listener(Container, _actor, greeting, Stderr, ContainerFault.Spoiled);
    }

    /// <summary>Asks for <see cref="ReadDone"/>, unless one is on its way.</summary>
    public void Read()
    {
        if (_read is null)
        {
            var read = Container.ReadAsync();
            _read = read;
            read.PipeTo(_actor, success: _ => new ReadDone(read));
        }
    }

    /// <summary>False for a read that was taken early, or that a session took over.</summary>
    public bool Awaits(ReadDone done) => done.Read == _read;

    /// <summary>Takes the finished read. False at the end of the stream.</summary>
    public bool TryTake()
    {
        var chunk = _read?.Result ?? throw new InvalidOperationException("No read is under way.");
        _read = null;
        if (chunk.IsEnd)
        {
            return false;
        }

        if (Greeting.Ready is not null)
        {
            _bytesSinceReady += chunk.Data.Length;
        }

        if (chunk.IsStderr)
        {
            Stderr.Add(chunk.Data.Span);
        }

        Greeting.Add(chunk);
        return true;
    }

    public sealed record ReadDone(Task<Chunk> Read) : ILocalMessage;
}
