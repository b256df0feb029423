using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Values;

/// <summary>Shows MessagePack as JSON. Every well-formed value has such a form, in linear time and space.</summary>
internal static class JsonForm
{
    // The relaxed encoder leaves readable text alone, and still escapes control characters.
    public static readonly JsonWriterOptions Options = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private enum Place
    {
        InValue,
        InKey,
    }

    public static string TextOf(ReadOnlyMemory<byte> value) => TextOf(value, Place.InValue);

    /// <summary>A map's key as text. One that is not text, such as a tuple, is shown as JSON.</summary>
    public static string ReadKey(ref MessagePackReader reader) => ReadKey(ref reader, Place.InValue);

    public static void Write(Utf8JsonWriter json, ReadOnlyMemory<byte> value)
    {
        var reader = new MessagePackReader(value);
        Write(json, ref reader, Place.InValue);
    }

    private static string TextOf(ReadOnlyMemory<byte> value, Place place)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, Options))
        {
            var reader = new MessagePackReader(value);
            Write(json, ref reader, place);
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    private static void Write(Utf8JsonWriter json, ref MessagePackReader reader, Place place)
    {
        switch (reader.NextMessagePackType)
        {
            case MessagePackType.Map:
                json.WriteStartObject();
                for (var count = reader.ReadMapHeader(); count > 0; count--)
                {
                    json.WritePropertyName(ReadKey(ref reader, place));
                    Write(json, ref reader, place);
                }

                json.WriteEndObject();
                break;
            case MessagePackType.Array:
                json.WriteStartArray();
                for (var count = reader.ReadArrayHeader(); count > 0; count--)
                {
                    Write(json, ref reader, place);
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
            case MessagePackType.Extension when TryReadDigits(ref reader) is { } digits:
                json.WriteRawValue(digits, skipInputValidation: true);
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

    private static string ReadKey(ref MessagePackReader reader, Place place) =>
        reader.NextMessagePackType switch
        {
            MessagePackType.String or MessagePackType.Binary => reader.ReadText(int.MaxValue),

            // As JSON inside a JSON string, keys within keys would double their escapes at each level.
            MessagePackType.Map or MessagePackType.Array when place == Place.InKey => Convert.ToBase64String(
                reader.ReadValue().Span
            ),
            _ => TextOf(reader.ReadValue(), Place.InKey).Trim('"'),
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

    /// <summary>Null, with nothing read, unless the next value is a large integer within the bound.</summary>
    private static string? TryReadDigits(ref MessagePackReader reader)
    {
        if (!LargeIntegers.IsNext(ref reader))
        {
            return null;
        }

        var ahead = reader;
        var number = LargeIntegers.Read(ref ahead);
        if (!LargeIntegers.IsWithinBound(number))
        {
            return null;
        }

        reader = ahead;
        return number.ToString(CultureInfo.InvariantCulture);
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
