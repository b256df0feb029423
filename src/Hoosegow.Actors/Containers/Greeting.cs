using Hoosegow.Actors.Engines;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Containers;

/// <summary>
/// What a container writes while it has no call: "ready" from an extended runner, and anything from a classic one.
/// </summary>
/// <param name="ready">The greeting, if it has already been seen.</param>
internal sealed class Greeting(ReadyMessage? ready = null)
{
    private const int MaxBytes = 64 * 1024;
    private const int MaxNesting = 8;

    private readonly List<Chunk> _unread = [];
    private WireReader? _reader;
    private int _unreadBytes;

    public ReadyMessage? Ready { get; private set; } = ready;

    /// <summary>Whether stdout held something other than one "ready".</summary>
    public bool SaidOther { get; private set; }

    /// <summary>What the next call has to decode first. A runner's start-up noise is not part of it.</summary>
    public IReadOnlyList<Chunk> Unread => _unread;

    /// <summary>
    /// A classic inmate that speaks first may have answered its call in advance, so the rest is left for that call.
    /// </summary>
    public bool WantsMore => _unreadBytes < MaxBytes && (Ready is not null || !SaidOther);

    public void Add(Chunk chunk)
    {
        if (chunk.IsStderr)
        {
            AddStderr(chunk);
        }
        else if (Ready is null && !SaidOther)
        {
            AddFirstMessage(chunk);
        }
        else
        {
            AddOther(chunk);
        }
    }

    /// <summary>Makes room. The next call would drop these too, as late output of an earlier one.</summary>
    public void DropWholeMessages()
    {
        var rest = new ReadOnlyMemory<byte>([.. _unread.SelectMany(chunk => chunk.Data.ToArray())]);
        while (LengthOfFirstMessage(rest.Span) is > 0 and var length)
        {
            rest = rest[length..];
        }

        _unread.Clear();
        _unreadBytes = 0;
        Keep(new Chunk(rest));
    }

    /// <summary>Zero unless it is whole and sound.</summary>
    private static int LengthOfFirstMessage(ReadOnlySpan<byte> bytes)
    {
        try
        {
            var scanner = new ValueScanner(ValueScanner.LargestValue, ValueScanner.DeepestValue);
            var length = scanner.Scan(bytes);
            return scanner.IsComplete ? length : 0;
        }
        catch (WireFormatException)
        {
            return 0;
        }
    }

    private void AddStderr(Chunk chunk)
    {
        if (Ready is null && _unreadBytes < MaxBytes)
        {
            Keep(chunk);
        }
    }

    private void AddFirstMessage(Chunk chunk)
    {
        var rest = chunk.Data;
        Ready = TryReadReady(ref rest);
        if (Ready is null)
        {
            Keep(chunk);
            return;
        }

        _unread.Clear();
        _unreadBytes = 0;
        AddOther(new Chunk(rest));
    }

    /// <summary>Null if the first message is not whole yet, or is something else.</summary>
    private ReadyMessage? TryReadReady(ref ReadOnlyMemory<byte> input)
    {
        _reader ??= new WireReader(MaxBytes, MaxNesting);
        try
        {
            if (!_reader.TryRead(ref input, out var first))
            {
                return null;
            }

            if (first is ReadyMessage { Protocol: >= ReadyMessage.CurrentProtocol } said)
            {
                return said;
            }
        }
        catch (WireFormatException)
        {
            // Then it is not "ready" either.
        }

        SaidOther = true;
        return null;
    }

    private void AddOther(Chunk chunk)
    {
        SaidOther |= !chunk.Data.IsEmpty;
        Keep(chunk);
    }

    private void Keep(Chunk chunk)
    {
        if (!chunk.Data.IsEmpty)
        {
            _unreadBytes += chunk.Data.Length;
            _unread.Add(chunk with { Data = chunk.Data.ToArray() });
        }
    }
}
