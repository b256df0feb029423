using System.Buffers;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden;

/// <summary>
/// Passes the answers of host functions to a worker. It never blocks: a worker that does not read must not keep the
/// relay from seeing that the host is gone.
/// </summary>
internal sealed class AnswerPipe
{
    private readonly ArrayBufferWriter<byte> _added = new();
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

    /// <summary>They go out with the next <see cref="WriteWhatFits"/>.</summary>
    public void Add(ReadOnlySpan<byte> bytes) => _added.Write(bytes);

    public void WriteWhatFits()
    {
        if (_added.WrittenCount > 0)
        {
            _unwritten.Enqueue(_added.WrittenSpan.ToArray());
            _added.ResetWrittenCount();
        }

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
