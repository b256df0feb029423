using System.Buffers;

namespace Hoosegow.Actors.Sessions;

/// <summary>Joins a run of writes to one stream into one event, so that tiny writes cannot flood a mailbox.</summary>
internal sealed class PendingOutput
{
    private readonly List<byte[]> _pieces = [];

    public void Add(byte[] piece) => _pieces.Add(piece);

    public ReadOnlyMemory<byte> Take()
    {
        var all = _pieces switch
        {
            [] => ReadOnlyMemory<byte>.Empty,
            [var only] => only,
            _ => Join(),
        };
        _pieces.Clear();
        return all;
    }

    private ReadOnlyMemory<byte> Join()
    {
        // Every piece can be empty, and a writer's capacity cannot be zero.
        var joined = new ArrayBufferWriter<byte>(1 + _pieces.Sum(piece => piece.Length));
        foreach (var piece in _pieces)
        {
            joined.Write(piece);
        }

        return joined.WrittenMemory;
    }
}
