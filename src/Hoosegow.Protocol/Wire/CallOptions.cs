using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Wire;

/// <summary>The third element of an extended call.</summary>
/// <param name="Files">Input files by relative name.</param>
/// <param name="MaxFileBytes">How many bytes of output files the host will take.</param>
/// <param name="Checkpoint">The value that an earlier attempt saved, or empty.</param>
internal sealed record CallOptions(
    IReadOnlyDictionary<string, ReadOnlyMemory<byte>> Files,
    long MaxFileBytes,
    ReadOnlyMemory<byte> Checkpoint = default
)
{
    /// <summary>The most files in each direction.</summary>
    public const int MaxFiles = 1000;

    public const int MaxCheckpointBytes = 64 * 1024;

    private const int MaxNameBytes = 4096;

    public void Write(ref MessagePackWriter writer)
    {
        writer.WriteMapHeader(Checkpoint.IsEmpty ? 2 : 3);
        if (!Checkpoint.IsEmpty)
        {
            writer.Write("checkpoint");
            writer.WriteRaw(Checkpoint.Span);
        }

        writer.Write("max_file_bytes");
        writer.Write(MaxFileBytes);
        writer.Write("files");
        writer.WriteMapHeader(Files.Count);
        foreach (var (name, data) in Files)
        {
            writer.Write(name);
            writer.Write(data.Span);
        }
    }

    public static CallOptions Read(ref MessagePackReader reader)
    {
        var files = new Dictionary<string, ReadOnlyMemory<byte>>();
        var maxFileBytes = 0L;
        ReadOnlyMemory<byte> checkpoint = default;
        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            switch (reader.ReadKey())
            {
                case "max_file_bytes":
                    maxFileBytes = reader.ReadInt64();
                    break;
                case "checkpoint":
                    checkpoint = reader.ReadValue();
                    break;
                case "files":
                    for (var count = reader.ReadMapHeader(); count > 0; count--)
                    {
                        files[reader.ReadText(MaxNameBytes)] = reader.ReadBlob().First;
                    }

                    break;
                default:
                    reader.ReadValue();
                    break;
            }
        }

        return new CallOptions(files, maxFileBytes, checkpoint);
    }
}
