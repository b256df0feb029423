using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Wire;

/// <summary>Writes one key of a map, with a collection as its value.</summary>
internal static class WriterExtensions
{
    public static void WriteField(this ref MessagePackWriter writer, string key, IReadOnlyCollection<string> texts)
    {
        writer.Write(key);
        writer.WriteArrayHeader(texts.Count);
        foreach (var text in texts)
        {
            writer.Write(text);
        }
    }

    public static void WriteField(
        this ref MessagePackWriter writer,
        string key,
        IReadOnlyDictionary<string, string> texts
    )
    {
        writer.Write(key);
        writer.WriteMapHeader(texts.Count);
        foreach (var (name, text) in texts)
        {
            writer.Write(name);
            writer.Write(text);
        }
    }

    public static void WriteField(
        this ref MessagePackWriter writer,
        string key,
        IReadOnlyDictionary<string, ReadOnlyMemory<byte>> blobs
    )
    {
        writer.Write(key);
        writer.WriteMapHeader(blobs.Count);
        foreach (var (name, data) in blobs)
        {
            writer.Write(name);
            writer.Write(data.Span);
        }
    }
}
