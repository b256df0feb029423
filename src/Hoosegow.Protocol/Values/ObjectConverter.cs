using System.Collections;
using System.Globalization;
using System.Numerics;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Values;

/// <summary>Writes an <see cref="object"/> by its run-time type, and reads one as plain data only.</summary>
internal sealed class ObjectConverter : MessagePackConverter<object>
{
    public override object? Read(ref MessagePackReader reader, SerializationContext context) =>
        reader.NextMessagePackType switch
        {
            MessagePackType.Nil => reader.ReadNil(),
            MessagePackType.Boolean => reader.ReadBoolean(),
            MessagePackType.Float => reader.ReadDouble(),
            MessagePackType.String => reader.ReadText(int.MaxValue),
            MessagePackType.Binary => reader.ReadBlob().First.ToArray(),
            MessagePackType.Integer => ReadInteger(ref reader),
            MessagePackType.Array => ReadArray(ref reader, context),
            MessagePackType.Map => ReadMap(ref reader, context),
            _ => ReadExtension(ref reader),
        };

    public override void Write(ref MessagePackWriter writer, in object? value, SerializationContext context)
    {
        // The plain cases need no type shape, so they also work under Native AOT.
        switch (value)
        {
            case null:
                writer.WriteNil();
                break;
            case bool flag:
                writer.Write(flag);
                break;
            case int number:
                writer.Write(number);
                break;
            case long number:
                writer.Write(number);
                break;
            case ulong number:
                writer.Write(number);
                break;
            case double number:
                writer.Write(number);
                break;
            case string text:
                writer.Write(text);
                break;
            case byte[] bytes when bytes.GetType() == typeof(byte[]):
                writer.Write(bytes);
                break;
            case DateTime { Kind: DateTimeKind.Utc } time:
                writer.Write(time);
                break;
            case IDictionary map:
                WriteMap(ref writer, map, context);
                break;
            case object?[] items:
                WriteArray(ref writer, items, context);
                break;
            case not null when value.GetType() == typeof(object):
                writer.WriteMapHeader(0);
                break;
            default:
                WriteOther(ref writer, value, context);
                break;
        }
    }

    /// <summary>Apart, so that plain data does not load the assembly of <see cref="BigInteger"/>.</summary>
    private static void WriteOther(ref MessagePackWriter writer, object value, SerializationContext context)
    {
        if (value is BigInteger number)
        {
            LargeIntegers.Write(ref writer, number);
        }
        else
        {
            context.GetConverter(value.GetType(), context.TypeShapeProvider).WriteObject(ref writer, value, context);
        }
    }

    private static object ReadExtension(ref MessagePackReader reader) =>
        LargeIntegers.IsNext(ref reader) ? LargeIntegers.ReadBounded(ref reader) : reader.ReadDateTime();

    /// <summary>A <see cref="long"/>, unless only a <see cref="ulong"/> can hold it.</summary>
    private static object ReadInteger(ref MessagePackReader reader)
    {
        if (reader.NextCode != MessagePackCode.UInt64)
        {
            return reader.ReadInt64();
        }

        var number = reader.ReadUInt64();
        return number > long.MaxValue ? number : (object)(long)number;
    }

    private object?[] ReadArray(ref MessagePackReader reader, SerializationContext context)
    {
        context.DepthStep();
        var items = new object?[reader.ReadArrayHeader()];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = Read(ref reader, context);
        }

        return items;
    }

    /// <summary>The keys become strings, since only their hash codes resist collisions chosen by the sender.</summary>
    private Dictionary<string, object?> ReadMap(ref MessagePackReader reader, SerializationContext context)
    {
        context.DepthStep();
        var map = new Dictionary<string, object?>();
        for (var count = reader.ReadMapHeader(); count > 0; count--)
        {
            map[ReadKey(ref reader, context)] = Read(ref reader, context);
        }

        return map;
    }

    private string ReadKey(ref MessagePackReader reader, SerializationContext context)
    {
        var start = reader;
        return Read(ref reader, context) is IConvertible key
            ? key.ToString(CultureInfo.InvariantCulture)
            : JsonForm.ReadKey(ref start);
    }

    private void WriteMap(ref MessagePackWriter writer, IDictionary map, SerializationContext context)
    {
        context.DepthStep();
        writer.WriteMapHeader(map.Count);
        foreach (DictionaryEntry entry in map)
        {
            Write(ref writer, entry.Key, context);
            Write(ref writer, entry.Value, context);
        }
    }

    private void WriteArray(ref MessagePackWriter writer, object?[] items, SerializationContext context)
    {
        context.DepthStep();
        writer.WriteArrayHeader(items.Length);
        foreach (var item in items)
        {
            Write(ref writer, item, context);
        }
    }
}
