namespace Hoosegow.Actors.Cluster.Links;

/// <summary>
/// One end of a call's connection between two nodes. Akka's remoting drops a large message, has no back-pressure and
/// may lose any message. So records of any size are cut into frames, sent against credit, and checked for gaps.
/// </summary>
/// <param name="id">The same at both ends.</param>
/// <param name="lease">Goes with the first frame.</param>
/// <param name="send">Sends a message to the other end.</param>
internal sealed class Link(long id, string? lease, Action<IClusterMessage> send)
{
    /// <summary>Small enough that a heartbeat on the same socket never waits long behind it.</summary>
    public const int Window = 512 * 1024;

    /// <summary>Well under Akka's default frame size of 128,000 bytes.</summary>
    public const int FrameSize = 96 * 1024;

    /// <summary>A backstop for an actor that is gone from a live node. The cluster detects dead nodes.</summary>
    public const int SilentPulses = 40;

    public static readonly TimeSpan PulseInterval = TimeSpan.FromMilliseconds(500);

    private readonly RecordWriter _outgoing = new();
    private readonly RecordReader _incoming = new();
    private long _sent;
    private long _peerConsumed;
    private long _received;
    private long _consumed;
    private int _silence;

    public long Id => id;

    /// <summary>Bytes written and not yet sent.</summary>
    public long Backlog => _outgoing.Backlog;

    /// <summary>What this end says in <see cref="Pulse.IsEnding"/>.</summary>
    public bool IsEnding { get; private set; }

    public bool PeerIsEnding { get; private set; }

    private bool PeerHasRoom => _sent - _peerConsumed < Window;

    public void Write(RecordKind kind, ReadOnlyMemory<byte> body = default) => _outgoing.Write(kind, body);

    /// <summary>Sends as much as the peer has room for.</summary>
    public void Flush()
    {
        while (Backlog > 0 && PeerHasRoom)
        {
            var data = _outgoing.Take(FrameSize);
            var isFirst = _sent == 0;
            send(new Frame(id, _sent, data, isFirst ? lease : null));
            _sent += data.Length;
        }
    }

    /// <summary>Hands over each record that the frame completes. False means that a frame was lost.</summary>
    public bool Receive(Frame frame, Action<RecordKind, byte[]> onRecord)
    {
        if (frame.Offset != _received)
        {
            return false;
        }

        _received += frame.Data.Length;
        _silence = 0;
        _incoming.Read(frame.Data, onRecord);
        return true;
    }

    /// <summary>False means that a frame was lost.</summary>
    public bool Receive(Pulse pulse)
    {
        _peerConsumed = pulse.Consumed;
        PeerIsEnding = pulse.IsEnding;
        _silence = 0;
        return pulse.Sent == _received;
    }

    /// <summary>Says that all that was received has been dealt with, so that the peer may send more.</summary>
    public void Grant()
    {
        var isWorthAPulse = _received - _consumed >= Window / 2;
        if (isWorthAPulse)
        {
            _consumed = _received;
            SendPulse();
        }
    }

    /// <summary>Due every <see cref="PulseInterval"/>. False means that the peer has been silent too long.</summary>
    public bool Tick()
    {
        SendPulse();
        _silence++;
        return _silence < SilentPulses;
    }

    public void End()
    {
        IsEnding = true;
        SendPulse();
    }

    /// <summary>From the worker's end: it did not run the call.</summary>
    public void Decline() => send(new Declined(id));

    /// <summary>From the worker's end: it no longer has the call.</summary>
    public void GiveUp() => send(new Gone(id));

    private void SendPulse() => send(new Pulse(id, _sent, _consumed, IsEnding));
}
