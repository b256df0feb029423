using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Warden;

/// <summary>
/// Tells calls from the answers of host functions, which share stdin. It outlives a worker, because an answer can
/// still be arriving when its call has ended.
/// </summary>
internal sealed class Inbox
{
    private readonly byte[] _header = new byte[AnswerMessage.HeaderSize];
    private int _headerLength;
    private int _leftOfAnswer;
    private bool _isInsideCall;

    /// <summary>A call is not scanned for its end. The worker shows that it has it, by a request or a result.</summary>
    public void EndCall() => _isInsideCall = false;

    /// <summary>How many of the bytes belong to answers. The rest belong to a call.</summary>
    public int TakeAnswers(ReadOnlySpan<byte> bytes)
    {
        var position = 0;
        while (position < bytes.Length && !_isInsideCall)
        {
            position += Step(bytes[position..]);
        }

        return position;
    }

    private int Step(ReadOnlySpan<byte> bytes)
    {
        if (_leftOfAnswer > 0)
        {
            var taken = Math.Min(_leftOfAnswer, bytes.Length);
            _leftOfAnswer -= taken;
            return taken;
        }

        if (_headerLength == 0 && bytes[0] != AnswerMessage.Mark)
        {
            _isInsideCall = true;
            return 0;
        }

        _header[_headerLength++] = bytes[0];
        if (_headerLength == _header.Length)
        {
            _leftOfAnswer = AnswerMessage.SizeIn(_header);
            _headerLength = 0;
        }

        return 1;
    }
}
