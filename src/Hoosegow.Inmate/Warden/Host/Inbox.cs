using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden.Host;

/// <summary>
/// The real stdin. It carries orders, which are calls, their terms and commands, and between those it carries frames:
/// the answers of host functions, and a command's stdin. A frame can still be arriving when its call has ended.
/// </summary>
internal sealed class Inbox
{
    private readonly byte[] _buffer = new byte[64 * 1024];
    private readonly byte[] _header = new byte[AnswerMessage.HeaderSize];
    private int _start;
    private int _end;
    private int _headerLength;
    private int _leftOfFrame;

    public bool HasEnded { get; private set; }

    /// <summary>What has been read, and not yet taken.</summary>
    public ReadOnlySpan<byte> Pending => _buffer.AsSpan(_start.._end);

    /// <summary>The descriptor, while there is room to read from it.</summary>
    public int WaitingFd => Pending.IsEmpty && !HasEnded ? Descriptors.Stdin : Descriptors.None;

    public bool IsAtOrder => Pending is [not AnswerMessage.Mark, ..] && _headerLength == 0 && _leftOfFrame == 0;

    public bool IsInFrames => !Pending.IsEmpty && !IsAtOrder;

    /// <summary>The pending part of a frame's content. Empty where a header comes next.</summary>
    public ReadOnlySpan<byte> Content => Pending[..Math.Min(_leftOfFrame, Pending.Length)];

    /// <summary>Waits for bytes unless some are pending. Returns false at the end of the stream.</summary>
    public bool TryFill()
    {
        if (Pending.IsEmpty && !HasEnded)
        {
            _start = 0;
            _end = Math.Max(0, Descriptors.Read(Descriptors.Stdin, _buffer));
            HasEnded = _end == 0;
        }

        return !HasEnded;
    }

    /// <summary>Takes bytes of an order.</summary>
    public ReadOnlySpan<byte> Take(int count)
    {
        var bytes = Pending[..count];
        _start += count;
        return bytes;
    }

    /// <summary>Takes bytes of <see cref="Content"/>.</summary>
    public ReadOnlySpan<byte> TakeContent(int count)
    {
        _leftOfFrame -= count;
        return Take(count);
    }

    /// <summary>Takes what is pending of a frame's header. Returns nothing until it is whole.</summary>
    public ReadOnlySpan<byte> TakeHeader()
    {
        var bytes = Take(Math.Min(_header.Length - _headerLength, Pending.Length));
        bytes.CopyTo(_header.AsSpan(_headerLength));
        _headerLength = (_headerLength + bytes.Length) % _header.Length;
        if (_headerLength > 0)
        {
            return [];
        }

        _leftOfFrame = AnswerMessage.SizeIn(_header);
        return _header;
    }

    /// <summary>Takes the next piece of a frame, header or content.</summary>
    public ReadOnlySpan<byte> TakeOfFrame() => Content.IsEmpty ? TakeHeader() : TakeContent(Content.Length);

    public void DropFrames()
    {
        while (IsInFrames)
        {
            TakeOfFrame();
        }
    }
}
