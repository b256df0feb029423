namespace Hoosegow.Actors.Cluster.Links;

/// <summary>Puts together the records of a <see cref="RecordWriter"/>, wherever its bytes were cut.</summary>
internal sealed class RecordReader
{
    private readonly byte[] _header = new byte[RecordHeader.Size];

    // What is being filled: the header and a body by turns.
    private byte[] _part;
    private int _filled;

    public RecordReader() => _part = _header;

    /// <summary>Hands over each record that the piece completes.</summary>
    public void Read(ReadOnlySpan<byte> piece, Action<RecordKind, byte[]> onRecord)
    {
        while (FillPart(ref piece))
        {
            if (_part == _header)
            {
                Expect(new byte[RecordHeader.LengthIn(_header)]);
            }
            else
            {
                var body = _part;
                Expect(_header);
                onRecord(RecordHeader.KindIn(_header), body);
            }
        }
    }

    /// <summary>True if the part is then complete.</summary>
    private bool FillPart(ref ReadOnlySpan<byte> piece)
    {
        var count = Math.Min(piece.Length, _part.Length - _filled);
        piece[..count].CopyTo(_part.AsSpan(_filled));
        piece = piece[count..];
        _filled += count;
        return _filled == _part.Length;
    }

    private void Expect(byte[] part)
    {
        _part = part;
        _filled = 0;
    }
}
