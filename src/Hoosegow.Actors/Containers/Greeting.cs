using Hoosegow.Actors.Engines;
using Hoosegow.Protocol;

namespace Hoosegow.Actors.Containers;

/// <summary>What a container writes while it has no call: "ready" from an extended runner, and anything from a classic one.</summary>
/// <param name="ready">The greeting, if it has already been seen.</param>
internal sealed class Greeting(ReadyMessage? ready)
{
    private const int MaxBytes = 64 * 1024;

    private readonly List<Chunk> _unread = [];
    private WireReader? _reader;
    private int _unreadBytes;

    public ReadyMessage? Ready { get; private set; } = ready;

    /// <summary>Whether stdout held something other than one "ready".</summary>
    public bool SaidOther { get; private set; }

    /// <summary>What the next call has to decode first. A runner's start-up noise is not part of it.</summary>
    public IReadOnlyList<Chunk> Unread => _unread;

    /// <summary>A classic inmate that speaks first may have answered its call in advance, so the rest is left for that call.</summary>
    public bool WantsMore => _unreadBytes < MaxBytes && (Ready is not null || !SaidOther);

    public void Add(Chunk chunk)
    {
        var rest = chunk.Data;
        try
        {
            if (
                !chunk.IsStderr
                && Ready is null
                && !SaidOther
                && (_reader ??= new WireReader(MaxBytes, 8)).TryRead(ref rest, out var first)
            )
            {
                Ready = first is ReadyMessage { Protocol: >= ReadyMessage.CurrentProtocol } said ? said : null;
                SaidOther = Ready is null;
                if (Ready is not null)
                {
                    _unread.Clear();
                    (_unreadBytes, chunk) = (0, new Chunk(rest));
                }
            }
        }
        catch (WireFormatException)
        {
            SaidOther = true;
        }

        SaidOther |= !chunk.IsStderr && !rest.IsEmpty;
        if (!chunk.IsEnd && (!chunk.IsStderr || (Ready is null && _unreadBytes < MaxBytes)))
        {
            _unreadBytes += chunk.Data.Length;
            _unread.Add(chunk with { Data = chunk.Data.ToArray() });
        }
    }
}
