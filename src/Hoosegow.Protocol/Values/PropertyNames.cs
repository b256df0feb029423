using System.Buffers;
using System.Collections.Concurrent;
using Nerdbank.MessagePack;
using PolyType;
using PolyType.Abstractions;

namespace Hoosegow.Protocol;

/// <summary>
/// Lets <c>FileCount</c>, <c>fileCount</c> and <c>file_count</c> all fill the same property. The serializer matches
/// keys exactly and skips the others, which would turn another language's spelling into a silent default.
/// </summary>
internal static class PropertyNames
{
    private static readonly ConcurrentDictionary<
        IObjectTypeShape,
        Dictionary<string, (string Name, ITypeShape Type)>
    > Properties = new();

    /// <summary>A name without its case and underscores.</summary>
    public static string Fold(string name) => name.Replace("_", "", StringComparison.Ordinal).ToLowerInvariant();

    /// <summary>The value with its keys as the serializer expects them: the same memory if they already are.</summary>
    public static ReadOnlyMemory<byte> Respell(ReadOnlyMemory<byte> value, ITypeShape shape)
    {
        var reader = new MessagePackReader(value);
        var edits = new List<(int Start, int End, string Name)>();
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

    private static void Find(ref MessagePackReader reader, ITypeShape? shape, List<(int, int, string)> edits)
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

    private static void FindInRecord(
        ref MessagePackReader reader,
        IObjectTypeShape record,
        List<(int, int, string)> edits
    )
    {
        var properties = Properties.GetOrAdd(record, Describe);
        for (var count = reader.ReadMapHeader(); count > 0; count--)
        {
            var start = (int)reader.Consumed;
            (string Name, ITypeShape Type) property = default;
            if (reader.NextMessagePackType != MessagePackType.String)
            {
                reader.ReadValue();
            }
            else if (
                reader.ReadText(256) is var key
                && (properties.TryGetValue(key, out property) || properties.TryGetValue(Fold(key), out property))
                && property.Name != key
            )
            {
                edits.Add((start, (int)reader.Consumed, property.Name));
            }

            Find(ref reader, property.Type, edits);
        }
    }

    private static Dictionary<string, (string Name, ITypeShape Type)> Describe(IObjectTypeShape record)
    {
        var properties = new Dictionary<string, (string, ITypeShape)>();
        foreach (var property in record.Properties)
        {
            var name = property.AttributeProvider.GetCustomAttribute<PropertyShapeAttribute>()?.Name
                ?? ValueCodec.Naming.ConvertName(property.Name);
            properties[name] = (name, property.PropertyType);
            properties.TryAdd(Fold(name), (name, property.PropertyType));
        }

        return properties;
    }
}
