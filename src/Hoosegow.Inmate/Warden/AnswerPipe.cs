using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden;

/// <summary>
/// Passes the answers of host functions to a worker. It never blocks: a worker that does not read must not keep the
/// relay from seeing that the host is gone.
/// </summary>
internal sealed class AnswerPipe
{
    private readonly Queue<byte[]> _unwritten = new();
    private readonly int _fd;
    private int _writtenOfFirst;

    public AnswerPipe(int fd)
    {
        Descriptors.MakeNonBlocking(fd);
        _fd = fd;
    }

    /// <summary>The descriptor, while there is something to write to it.</summary>
    public int WaitingFd => _unwritten.Count > 0 ? _fd : Descriptors.None;

    public void Add(ReadOnlySpan<byte> bytes)
    {
        _unwritten.Enqueue(bytes.ToArray());
        WriteWhatFits();
    }

    public void WriteWhatFits()
    {
        while (_unwritten.TryPeek(out var first))
        {
            _writtenOfFirst += Descriptors.WriteWhatFits(_fd, first.AsSpan(_writtenOfFirst));
            if (_writtenOfFirst < first.Length)
            {
                return;
            }

            _unwritten.Dequeue();
            _writtenOfFirst = 0;
        }
    }
}
