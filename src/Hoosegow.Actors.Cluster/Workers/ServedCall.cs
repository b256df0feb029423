using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>
/// All that a <see cref="WorkerSession"/> keeps of the call that it runs. It writes the call's events to the link, and
/// acknowledges them only as fast as the link drains.
/// </summary>
internal sealed class ServedCall
{
    private readonly Queue<IActorRef> _owedAcknowledgements = new();
    private readonly bool _holdsBackStart;
    private bool _isFlushQueued;

    public ServedCall(Link link, RecordKind kind, CallRecord record, FileBundle? bundle, IActorRef session)
    {
        Link = link;
        Call = record.ToCall(bundle);
        if (record.HasInputStream || record.WardenCommand is { HasInputStream: true })
        {
            Input = new InputPipe();
            Call = (CommandCall)Call with { InputStream = Input.OpenStream() };
        }

        if (record.HostFunctions is { } names)
        {
            Host = new HostRelay(link, session);
            Call = (Call)Call with { HostFunctions = names.ToDictionary(name => name, HostFunction (_) => Host) };
        }

        // Nobody waits for the start of an Ask, so it can ride with what follows.
        _holdsBackStart = kind == RecordKind.Call && Input is null;
    }

    public Link Link { get; }

    public SandboxCall Call { get; }

    /// <summary>Null unless the call is a command whose input is streamed.</summary>
    public InputPipe? Input { get; }

    /// <summary>Null unless the call has host functions.</summary>
    public HostRelay? Host { get; }

    /// <summary>Streamed input or a host request can still be on its way, and pass for the next call's.</summary>
    public bool LeavesNoLateMessages => Input is null && Host is null;

    /// <summary>It is flushed through the session's mailbox, so that events waiting there share a frame.</summary>
    public void Relay(CallEvent happened, IActorRef source, IActorRef session)
    {
        Link.Write(RecordKind.Event, RecordCodec.Encode(EventRecord.From(happened)));
        _owedAcknowledgements.Enqueue(source);

        var isHeldBack = happened is CallStarted && _holdsBackStart;
        if (!isHeldBack && !_isFlushQueued)
        {
            _isFlushQueued = true;
            session.Tell(new FlushNow());
        }
    }

    public void Flush()
    {
        _isFlushQueued = false;
        Link.Flush();
        while (Link.Backlog < Link.FrameSize && _owedAcknowledgements.TryDequeue(out var source))
        {
            source.Tell(Acknowledge.Instance);
        }
    }

    /// <summary>Lets the caller send more, unless the command is behind with its input.</summary>
    public void GrantInput(IActorRef session)
    {
        if (Input is null || Input.TryFlush(session))
        {
            Link.Grant();
        }
    }

    /// <summary>So that input which was cut short does not pass for complete.</summary>
    public void AbandonInput() => Input?.End(new IOException("The caller is gone."));
}

internal sealed record FlushNow : ILocalMessage;
