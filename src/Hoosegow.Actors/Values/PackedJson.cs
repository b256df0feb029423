using System.Buffers;
using System.Text.Json;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Actors.Values;

/// <summary>Converts between JSON and MessagePack.</summary>
internal static class PackedJson
{
    /// <summary>Levels for what a value stands in, such as a request and its list of arguments.</summary>
    private const int EnvelopeDepth = 4;

    public static readonly JsonWriterOptions WriterOptions = JsonForm.Options;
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
        else if (!IsWrittenAsFloat(number))
        {
            LargeIntegers.Write(ref writer, LargeIntegers.Parse(number.GetRawText()));
        }
        else if (double.IsFinite(number.GetDouble()))
        {
            writer.Write(number.GetDouble());
        }
        else
        {
            throw new NotSupportedException("a number is too large for a 64-bit float. Pass it as a string.");
        }
    }

    /// <summary>A whole number that is too large would lose digits as a float, and in silence.</summary>
    private static bool IsWrittenAsFloat(JsonElement number) => number.GetRawText().AsSpan().ContainsAny(".eE");

    public static void Write(Utf8JsonWriter json, ReadOnlyMemory<byte> value) => JsonForm.Write(json, value);
}
