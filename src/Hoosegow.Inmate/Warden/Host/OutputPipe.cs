using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Host;

/// <summary>A child's stdout or stderr, on its way to the host as messages of one kind.</summary>
internal sealed class OutputPipe : IDisposable
{
    // With its header, a chunk fills one of the engine's frames.
    private const int ChunkSize = (32 * 1024) - 16;
    private const int LargestPipe = 1024 * 1024;
    private const int ChunksInLargestPipe = (LargestPipe / ChunkSize) + 1;

    private static readonly byte[] Chunk = new byte[ChunkSize];

    private readonly string _kind;
    private readonly Outbox _host;

    public OutputPipe(string kind, Outbox host)
    {
        _kind = kind;
        _host = host;
        (Fd, ChildsEnd) = Ends.OfPipe();
        Descriptors.MakeNonBlocking(Fd);
    }

    /// <summary>Until the pipe's end has been read.</summary>
    public int Fd { get; private set; }

    /// <summary>Whoever starts the child closes it.</summary>
    public int ChildsEnd { get; }

    /// <summary>Forwards all that the pipe held on entry. A writer that never stops cannot keep it here.</summary>
    public void Drain(bool toRealStderr = false)
    {
        for (var chunks = 0; chunks < ChunksInLargestPipe; chunks++)
        {
            var bytes = Read();
            if (toRealStderr)
            {
                Descriptors.Write(Descriptors.Stderr, bytes);
            }
            else if (!bytes.IsEmpty)
            {
                _host.WriteOutput(_kind, bytes);
            }

            if (bytes.Length < ChunkSize)
            {
                return;
            }
        }
    }

    public void Discard() => Read();

    public void Dispose()
    {
        Descriptors.Close(Fd);
        Fd = Descriptors.None;
    }

    private ReadOnlySpan<byte> Read()
    {
        var count = Fd == Descriptors.None ? 0 : Descriptors.Read(Fd, Chunk);
        if (count == 0)
        {
            Dispose();
        }

        return Chunk.AsSpan(0, Math.Max(0, count));
    }
}
