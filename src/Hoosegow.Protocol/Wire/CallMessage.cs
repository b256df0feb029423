using System.Buffers;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol;

/// <summary>The one message from host to inmate. Without <paramref name="Options"/> it is a classic call.</summary>
/// <param name="Method">The method's name, as the caller spelled it.</param>
/// <param name="Arguments">Each is one whole MessagePack value.</param>
/// <param name="Options">The third element of an extended call.</param>
internal sealed record CallMessage(string Method, IReadOnlyList<ReadOnlyMemory<byte>> Arguments, CallOptions? Options)
{
    /// <summary>The first byte of an extended call: an array of three.</summary>
    public const byte ExtendedMark = 0x93;

    public ReadOnlyMemory<byte> Encode()
    {
        var size =
            128
            + Arguments.Sum(a => a.Length)
            + (Options?.Files.Sum(f => f.Value.Length + (3 * f.Key.Length) + 10) ?? 0);
        var buffer = new ArrayBufferWriter<byte>(size + (3 * Method.Length));
        var writer = new MessagePackWriter(buffer);
        writer.WriteArrayHeader(Options is null ? 2 : 3);
        writer.Write(Method);
        writer.WriteArrayHeader(Arguments.Count);
        foreach (var argument in Arguments)
        {
            writer.WriteRaw(argument.Span);
        }

        Options?.Write(ref writer);
        writer.Flush();
        return buffer.WrittenMemory;
    }

    /// <summary>Reads a whole call. The arguments and files point into <paramref name="bytes"/>.</summary>
    public static CallMessage Decode(ReadOnlyMemory<byte> bytes)
    {
        var reader = new MessagePackReader(bytes);
        var count = reader.ReadArrayHeader();
        var method = reader.ReadText(1024);
        var arguments = new ReadOnlyMemory<byte>[reader.ReadArrayHeader()];
        for (var i = 0; i < arguments.Length; i++)
        {
            arguments[i] = reader.ReadValue();
        }

        return new CallMessage(method, arguments, count > 2 ? CallOptions.Read(ref reader) : null);
    }
}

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
            switch (reader.ReadText(32))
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
                        files[reader.ReadText(4096)] = reader.ReadBlob().First;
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
