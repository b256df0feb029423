namespace Hoosegow.Actors.Cluster.Links;

/// <summary>Turns records into one run of bytes, which is taken in pieces of any size.</summary>
internal sealed class RecordWriter
{
    private readonly Queue<ReadOnlyMemory<byte>> _parts = new();
    private int _takenOfFirst;

    /// <summary>Bytes written and not yet taken.</summary>
    public long Backlog { get; private set; }

    /// <summary>The body is not copied until it is taken.</summary>
    public void Write(RecordKind kind, ReadOnlyMemory<byte> body)
    {
        _parts.Enqueue(RecordHeader.For(kind, body.Length));
        _parts.Enqueue(body);
        Backlog += RecordHeader.Size + body.Length;
    }

    public byte[] Take(int atMost)
    {
        var piece = new byte[Math.Min(Backlog, atMost)];
        var filled = 0;
        while (filled < piece.Length)
        {
            filled += TakeFromFirst(piece.AsSpan(filled));
        }

        Backlog -= piece.Length;
        return piece;
    }

    private int TakeFromFirst(Span<byte> target)
    {
        var rest = _parts.Peek().Span[_takenOfFirst..];
        var count = Math.Min(rest.Length, target.Length);
        rest[..count].CopyTo(target);
        _takenOfFirst += count;
        if (count == rest.Length)
        {
            _parts.Dequeue();
            _takenOfFirst = 0;
        }

        return count;
    }
}
