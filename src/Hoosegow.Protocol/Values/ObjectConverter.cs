using System.Collections;
using System.Globalization;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol;

/// <summary>Writes an <see cref="object"/> by its run-time type, and reads one as plain data only.</summary>
internal sealed class ObjectConverter : MessagePackConverter<object>
{
    public override object? Read(ref MessagePackReader reader, SerializationContext context)
    {
        switch (reader.NextMessagePackType)
        {
            case MessagePackType.Nil:
                return reader.ReadNil();
            case MessagePackType.Boolean:
                return reader.ReadBoolean();
            case MessagePackType.Float:
                return reader.ReadDouble();
            case MessagePackType.String:
                return reader.ReadText(int.MaxValue);
            case MessagePackType.Binary:
                return reader.ReadBlob().First.ToArray();
            case MessagePackType.Integer when reader.NextCode == MessagePackCode.UInt64:
                var large = reader.ReadUInt64();
                return large > long.MaxValue ? large : (object)(long)large;
            case MessagePackType.Integer:
                return reader.ReadInt64();
            case MessagePackType.Array:
                context.DepthStep();
                var items = new object?[reader.ReadArrayHeader()];
                for (var i = 0; i < items.Length; i++)
                {
                    items[i] = Read(ref reader, context);
                }

                return items;
            case MessagePackType.Map:
                context.DepthStep();
                // String keys, because only their hash codes resist collisions chosen by the sender.
                var map = new Dictionary<string, object?>();
                for (var count = reader.ReadMapHeader(); count > 0; count--)
                {
                    var key =
                        Read(ref reader, context) as IConvertible
                        ?? throw new MessagePackSerializationException("A map key is not a string or a number.");
                    map[key.ToString(CultureInfo.InvariantCulture)] = Read(ref reader, context);
                }

                return map;
            default:
                return reader.ReadDateTime();
        }
    }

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
                context.DepthStep();
                writer.WriteMapHeader(map.Count);
                foreach (DictionaryEntry entry in map)
                {
                    Write(ref writer, entry.Key, context);
                    Write(ref writer, entry.Value, context);
                }

                break;
            case object?[] items:
                context.DepthStep();
                writer.WriteArrayHeader(items.Length);
                foreach (var item in items)
                {
                    Write(ref writer, item, context);
                }

                break;
            case not null when value.GetType() == typeof(object):
                writer.WriteMapHeader(0);
                break;
            default:
                context
                    .GetConverter(value.GetType(), context.TypeShapeProvider)
                    .WriteObject(ref writer, value, context);
                break;
        }
    }
}
