using System.Buffers;
using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Actors.Values;

/// <summary>
/// Converts between JSON and MessagePack. Every well-formed value has a JSON form, in linear time and space.
/// </summary>
internal static class PackedJson
{
    /// <summary>Levels for what a value stands in, such as a request and its list of arguments.</summary>
    private const int EnvelopeDepth = 4;

    // The relaxed encoder leaves readable text alone, and still escapes control characters.
    public static readonly JsonWriterOptions WriterOptions = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };
    public static readonly JsonDocumentOptions DocumentOptions = new()
    {
        MaxDepth = ValueScanner.DeepestValue + EnvelopeDepth,
    };

    public static byte[] Pack(JsonElement json)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var writer = new MessagePackWriter(buffer);
        Pack(ref writer, json);
        writer.Flush();
        return buffer.WrittenSpan.ToArray();
    }

    private static void Pack(ref MessagePackWriter writer, JsonElement json)
    {
        switch (json.ValueKind)
        {
            case JsonValueKind.Object:
                writer.WriteMapHeader(json.GetPropertyCount());
                foreach (var property in json.EnumerateObject())
                {
                    writer.Write(property.Name);
                    Pack(ref writer, property.Value);
                }

                break;
            case JsonValueKind.Array:
                writer.WriteArrayHeader(json.GetArrayLength());
                foreach (var item in json.EnumerateArray())
                {
                    Pack(ref writer, item);
                }

                break;
            case JsonValueKind.String:
                writer.Write(json.GetString());
                break;
            case JsonValueKind.Number:
                PackNumber(ref writer, json);
                break;
            case JsonValueKind.True or JsonValueKind.False:
                writer.Write(json.GetBoolean());
                break;
            default:
                writer.WriteNil();
                break;
        }
    }

    private static void PackNumber(ref MessagePackWriter writer, JsonElement number)
    {
        if (number.TryGetInt64(out var whole))
        {
            writer.Write(whole);
        }
        else if (number.TryGetUInt64(out var large))
        {
            writer.Write(large);
        }
        else if (IsWrittenAsFloat(number) && double.IsFinite(number.GetDouble()))
        {
            writer.Write(number.GetDouble());
        }
        else
        {
            throw new NotSupportedException("a number does not fit in 64 bits. Pass it as a string.");
        }
    }

    /// <summary>A whole number that is too large would lose digits as a float, and in silence.</summary>
    private static bool IsWrittenAsFloat(JsonElement number) => number.GetRawText().AsSpan().ContainsAny(".eE");

    public static void Write(Utf8JsonWriter json, ReadOnlyMemory<byte> value)
    {
        var reader = new MessagePackReader(value);
        Write(json, ref reader);
    }

    private static void Write(Utf8JsonWriter json, ref MessagePackReader reader)
    {
        switch (reader.NextMessagePackType)
        {
            case MessagePackType.Map:
                json.WriteStartObject();
                for (var count = reader.ReadMapHeader(); count > 0; count--)
                {
                    json.WritePropertyName(ReadKey(ref reader));
                    Write(json, ref reader);
                }

                json.WriteEndObject();
                break;
            case MessagePackType.Array:
                json.WriteStartArray();
                for (var count = reader.ReadArrayHeader(); count > 0; count--)
                {
                    Write(json, ref reader);
                }

                json.WriteEndArray();
                break;
            case MessagePackType.String:
                json.WriteStringValue(reader.ReadText(int.MaxValue));
                break;
            case MessagePackType.Binary:
                json.WriteBase64StringValue(reader.ReadBlob().FirstSpan);
                break;
            case MessagePackType.Boolean:
                json.WriteBooleanValue(reader.ReadBoolean());
                break;
            case MessagePackType.Integer when reader.NextCode == MessagePackCode.UInt64:
                json.WriteNumberValue(reader.ReadUInt64());
                break;
            case MessagePackType.Integer:
                json.WriteNumberValue(reader.ReadInt64());
                break;
            case MessagePackType.Float:
                WriteFloat(json, ref reader);
                break;
            case MessagePackType.Extension:
                WriteExtension(json, reader.ReadValue());
                break;
            default:
                reader.ReadNil();
                json.WriteNullValue();
                break;
        }
    }

    private static string ReadKey(ref MessagePackReader reader) =>
        reader.NextMessagePackType switch
        {
            MessagePackType.String or MessagePackType.Binary => reader.ReadText(int.MaxValue),

            // As JSON inside a JSON string, keys within keys would double their escapes at each level.
            MessagePackType.Map or MessagePackType.Array => Convert.ToBase64String(reader.ReadValue().Span),
            _ => new PackedValue(reader.ReadValue().ToArray()).ToString().Trim('"'),
        };

    private static void WriteFloat(Utf8JsonWriter json, ref MessagePackReader reader)
    {
        var isSingle = reader.NextCode == MessagePackCode.Float32;
        var number = reader.ReadDouble();
        if (!double.IsFinite(number))
        {
            json.WriteStringValue(number.ToString(CultureInfo.InvariantCulture));
        }
        else if (isSingle)
        {
            json.WriteNumberValue((float)number);
        }
        else
        {
            json.WriteNumberValue(number);
        }
    }

    private static void WriteExtension(Utf8JsonWriter json, ReadOnlyMemory<byte> value)
    {
        var extension = new MessagePackReader(value).ReadExtension();
        if (extension.TypeCode == ReservedMessagePackExtensionTypeCode.DateTime && ReadTime(value) is { } time)
        {
            json.WriteStringValue(time);
            return;
        }

        json.WriteStartObject();
        json.WriteNumber("ext", extension.TypeCode);
        json.WriteBase64String("data", extension.Data.FirstSpan);
        json.WriteEndObject();
    }

    /// <summary>Null for a timestamp that .NET cannot hold, which is then shown as any other extension is.</summary>
    private static DateTime? ReadTime(ReadOnlyMemory<byte> timestamp)
    {
        try
        {
            return new MessagePackReader(timestamp).ReadDateTime();
        }
        catch (Exception e) when (e is MessagePackSerializationException or ArgumentException or OverflowException)
        {
            return null;
        }
    }
}
