using System.Buffers;
using System.Collections.Concurrent;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;
using PolyType;
using PolyType.Abstractions;

namespace Hoosegow.Protocol.Values;

/// <summary>
/// Lets <c>FileCount</c>, <c>fileCount</c> and <c>file_count</c> all fill the same property. The serializer matches
/// keys exactly and skips the others, which would turn another language's spelling into a silent default.
/// </summary>
internal static class PropertyNames
{
    private const int MaxKeyBytes = 256;

    private static readonly ConcurrentDictionary<IObjectTypeShape, Dictionary<string, Property>> Properties = new();

    /// <summary>A name without its case and underscores.</summary>
    public static string Fold(string name) => name.Replace("_", "", StringComparison.Ordinal).ToLowerInvariant();

    /// <summary>The value with its keys as the serializer expects them: the same memory if they already are.</summary>
    public static ReadOnlyMemory<byte> Respell(ReadOnlyMemory<byte> value, ITypeShape shape)
    {
        var reader = new MessagePackReader(value);
        var edits = new List<Edit>();
        Find(ref reader, shape, edits);
        if (edits.Count == 0)
        {
            return value;
        }

        var buffer = new ArrayBufferWriter<byte>(value.Length);
        var writer = new MessagePackWriter(buffer);
        var copied = 0;
        foreach (var (start, end, name) in edits)
        {
            writer.WriteRaw(value.Span[copied..start]);
            writer.Write(name);
            copied = end;
        }

        writer.WriteRaw(value.Span[copied..]);
        writer.Flush();
        return buffer.WrittenMemory;
    }

    private static void Find(ref MessagePackReader reader, ITypeShape? shape, List<Edit> edits)
    {
        switch (shape, reader.NextMessagePackType)
        {
            case (IOptionalTypeShape optional, _):
                Find(ref reader, optional.ElementType, edits);
                break;
            case (IEnumerableTypeShape { ElementType: var element }, MessagePackType.Array)
                when !element.Type.IsPrimitive:
                for (var count = reader.ReadArrayHeader(); count > 0; count--)
                {
                    Find(ref reader, element, edits);
                }

                break;
            case (IDictionaryTypeShape dictionary, MessagePackType.Map):
                for (var count = reader.ReadMapHeader(); count > 0; count--)
                {
                    reader.ReadValue();
                    Find(ref reader, dictionary.ValueType, edits);
                }

                break;
            case (IObjectTypeShape { Properties.Count: > 0 } record, MessagePackType.Map):
                FindInRecord(ref reader, record, edits);
                break;
            default:
                reader.ReadValue();
                break;
        }
    }

    private static void FindInRecord(ref MessagePackReader reader, IObjectTypeShape record, List<Edit> edits)
    {
        var properties = Properties.GetOrAdd(record, Describe);
        for (var count = reader.ReadMapHeader(); count > 0; count--)
        {
            var property = ReadProperty(ref reader, properties, edits);
            Find(ref reader, property?.Type, edits);
        }
    }

    /// <summary>Reads a key, and notes an edit if it names a property in another spelling.</summary>
    private static Property? ReadProperty(
        ref MessagePackReader reader,
        Dictionary<string, Property> properties,
        List<Edit> edits
    )
    {
        if (reader.NextMessagePackType != MessagePackType.String)
        {
            reader.ReadValue();
            return null;
        }

        var start = (int)reader.Consumed;
        var key = reader.ReadText(MaxKeyBytes);
        var property = properties.GetValueOrDefault(key) ?? properties.GetValueOrDefault(Fold(key));
        if (property is not null && property.Name != key)
        {
            edits.Add(new Edit(start, End: (int)reader.Consumed, property.Name));
        }

        return property;
    }

    /// <summary>Each property by its name on the wire, and by that name folded.</summary>
    private static Dictionary<string, Property> Describe(IObjectTypeShape record)
    {
        var properties = new Dictionary<string, Property>();
        foreach (var shape in record.Properties)
        {
            var chosenName = shape.AttributeProvider.GetCustomAttribute<PropertyShapeAttribute>()?.Name;
            var property = new Property(chosenName ?? ValueCodec.Naming.ConvertName(shape.Name), shape.PropertyType);
            properties[property.Name] = property;
            properties.TryAdd(Fold(property.Name), property);
        }

        return properties;
    }

    private sealed record Property(string Name, ITypeShape Type);

    /// <summary>The bytes of a key, and the name to write in their place.</summary>
    private readonly record struct Edit(int Start, int End, string Name);
}
