using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden;

/// <summary>A worker's stdout or stderr, on its way to the host as messages of one kind.</summary>
internal sealed class OutputPipe(int fd, string kind, HostWriter host)
{
    // With its header, a chunk fills one of the engine's frames.
    private const int ChunkSize = (32 * 1024) - 16;
    private const int LargestPipe = 1024 * 1024;
    private const int ChunksInLargestPipe = (LargestPipe / ChunkSize) + 1;

    private static readonly byte[] Chunk = new byte[ChunkSize];

    public int Fd { get; private set; } = fd;

    /// <summary>Forwards all that the pipe held on entry. A writer that never stops cannot keep it here.</summary>
    public void Drain(bool toRealStderr)
    {
        for (var chunks = 0; chunks < ChunksInLargestPipe && Fd != Descriptors.None; chunks++)
        {
            var count = Descriptors.Read(Fd, Chunk);
            if (count == 0)
            {
                Fd = Descriptors.None;
            }
            else if (count > 0)
            {
                Forward(Chunk.AsSpan(0, count), toRealStderr);
            }

            if (count < ChunkSize)
            {
                return;
            }
        }
    }

    private void Forward(ReadOnlySpan<byte> bytes, bool toRealStderr)
    {
        if (toRealStderr)
        {
            Descriptors.Write(Descriptors.Stderr, bytes);
        }
        else
        {
            host.WriteOutput(kind, bytes);
        }
    }
}
