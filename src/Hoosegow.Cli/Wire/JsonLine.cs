using System.Buffers;
using System.Text.Json;
using Hoosegow.Actors.Values;

namespace Hoosegow.Cli.Wire;

/// <summary>One JSON object on one line, the shape of every request, answer and event.</summary>
internal static class JsonLine
{
    public static ReadOnlyMemory<byte> Of(Action<Utf8JsonWriter> writeProperties)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, PackedJson.WriterOptions))
        {
            json.WriteStartObject();
            writeProperties(json);
            json.WriteEndObject();
        }

        buffer.Write("\n"u8);
        return buffer.WrittenMemory;
    }

    public static void WriteList<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }

    public static void WriteObjects<T>(
        this Utf8JsonWriter json,
        string name,
        IEnumerable<T> items,
        Action<Utf8JsonWriter, T> writeProperties
    ) => json.WriteList(name, items, item =>
        {
            json.WriteStartObject();
            writeProperties(json, item);
            json.WriteEndObject();
        });

    public static void WriteIfGiven(this Utf8JsonWriter json, string name, string? text)
    {
        if (text is not null)
        {
            json.WriteString(name, text);
        }
    }

    public static void WriteIfGiven(this Utf8JsonWriter json, string name, long? number)
    {
        if (number is { } given)
        {
            json.WriteNumber(name, given);
        }
    }

    public static void WriteIfTrue(this Utf8JsonWriter json, string name, bool holds)
    {
        if (holds)
        {
            json.WriteBoolean(name, true);
        }
    }

    /// <summary>Null is left out.</summary>
    public static void WriteMilliseconds(this Utf8JsonWriter json, string name, TimeSpan? time)
    {
        if (time is { } given)
        {
            json.WriteNumber(name, Math.Round(given.TotalMilliseconds, digits: 3));
        }
    }

    public static void WriteFiles(this Utf8JsonWriter json, IReadOnlyDictionary<string, ReadOnlyMemory<byte>> files) =>
        json.WriteMap("files", files, data => json.WriteBase64StringValue(data.Span));

    /// <summary>An empty set is left out.</summary>
    public static void WriteSet(this Utf8JsonWriter json, string name, IReadOnlySet<string> items)
    {
        if (items.Count > 0)
        {
            json.WriteList(name, items.Order(StringComparer.Ordinal), json.WriteStringValue);
        }
    }

    /// <summary>An empty map is left out.</summary>
    public static void WriteMap<T>(
        this Utf8JsonWriter json,
        string name,
        IReadOnlyDictionary<string, T> items,
        Action<T> write
    )
    {
        if (items.Count == 0)
        {
            return;
        }

        json.WriteStartObject(name);
        foreach (var (key, item) in items)
        {
            json.WritePropertyName(key);
            write(item);
        }

        json.WriteEndObject();
    }

    /// <summary>A property of any kind, as text. Null if it is missing or null.</summary>
    public static string? Text(this JsonElement json, string name) =>
        json.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value.ToString() : null;
}
