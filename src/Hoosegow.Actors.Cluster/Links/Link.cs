using System.Buffers.Binary;

namespace Hoosegow.Actors.Cluster.Links;

/// <summary>A node skips a kind that it does not know, so new ones go at the end.</summary>
internal enum RecordKind : byte
{
    Call = 1,
    StreamedCall,
    Input,
    InputEnd,
    Event,
    Recall,
}

/// <summary>
/// One end of a call's connection between two nodes. Akka's remoting drops a large message, has no back-pressure and
/// may lose any message. So records of any size are cut into frames, sent against credit, and checked for gaps.
/// </summary>
internal sealed class Link(long id, string? lease, Action<IClusterMessage> send)
{
    /// <summary>Small enough that a heartbeat on the same socket never waits long behind it.</summary>
    public const int Window = 512 * 1024;

    /// <summary>Well under Akka's default frame size of 128,000 bytes.</summary>
    public const int FrameSize = 96 * 1024;

    public static readonly TimeSpan PulseInterval = TimeSpan.FromMilliseconds(500);

    /// <summary>A backstop for a peer actor that is gone from a live node. Dead nodes are the cluster's to detect.</summary>
    public const int SilentPulses = 40;

    private const int HeaderSize = 5;

    private readonly LinkedList<ReadOnlyMemory<byte>> _outgoing = [];
    private readonly byte[] _header = new byte[HeaderSize];
    private byte[]? _body;
    private int _filled;
    private long _sent;
    private long _peerConsumed;
    private long _received;
    private long _consumed;
    private int _silence;

    public long Id => id;

    /// <summary>Bytes written and not yet sent.</summary>
    public long Backlog { get; private set; }

    public bool IsEnding { get; private set; }

    public bool PeerIsEnding { get; private set; }

    public void Write(RecordKind kind, ReadOnlyMemory<byte> body)
    {
        var header = new byte[HeaderSize];
        header[0] = (byte)kind;
        BinaryPrimitives.WriteInt32BigEndian(header.AsSpan(1), body.Length);
        _outgoing.AddLast(header);
        _outgoing.AddLast(body);
        Backlog += HeaderSize + body.Length;
    }

    /// <summary>Sends as much as the peer has room for.</summary>
    public void Flush()
    {
        while (Backlog > 0 && _sent - _peerConsumed < Window)
        {
            var data = new byte[Math.Min(Backlog, FrameSize)];
            for (var at = 0; at < data.Length; )
            {
                var first = _outgoing.First!;
                var count = Math.Min(first.Value.Length, data.Length - at);
                first.Value[..count].CopyTo(data.AsMemory(at));
                (at, first.Value) = (at + count, first.Value[count..]);
                if (first.Value.IsEmpty)
                {
                    _outgoing.RemoveFirst();
                }
            }

            send(new Frame(id, _sent, data, _sent == 0 ? lease : null));
            (_sent, Backlog) = (_sent + data.Length, Backlog - data.Length);
        }
    }

    /// <summary>Hands over each record that the frame completes. False means that a frame was lost.</summary>
    public bool Receive(Frame frame, Action<RecordKind, byte[]> onRecord)
    {
        if (frame.Offset != _received)
        {
            return false;
        }

        (_received, _silence) = (_received + frame.Data.Length, 0);
        for (var rest = frame.Data.AsSpan(); !rest.IsEmpty || _body is []; )
        {
            var target = _body ?? _header;
            var count = Math.Min(rest.Length, target.Length - _filled);
            rest[..count].CopyTo(target.AsSpan(_filled));
            rest = rest[count..];
            if ((_filled += count) == target.Length)
            {
                (_filled, _body) = (
                    0,
                    _body is null ? new byte[BinaryPrimitives.ReadInt32BigEndian(_header.AsSpan(1))] : null
                );
                if (_body is null)
                {
                    onRecord((RecordKind)_header[0], target);
                }
            }
        }

        return true;
    }

    /// <summary>False means that a frame was lost.</summary>
    public bool Receive(Pulse pulse)
    {
        (_peerConsumed, PeerIsEnding, _silence) = (pulse.Consumed, pulse.IsEnding, 0);
        return pulse.Sent == _received;
    }

    /// <summary>Says that all that was received has been dealt with, so that the peer may send more.</summary>
    public void Grant()
    {
        if (_received - _consumed >= Window / 2)
        {
            _consumed = _received;
            SendPulse();
        }
    }

    public void End()
    {
        IsEnding = true;
        SendPulse();
    }

    /// <summary>Call it every <see cref="PulseInterval"/>. False means that the peer has been silent for too long.</summary>
    public bool Tick()
    {
        SendPulse();
        return ++_silence < SilentPulses;
    }

    private void SendPulse() => send(new Pulse(id, _sent, _consumed, IsEnding));
}
