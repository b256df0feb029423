using System.Text.Json;
using System.Text.Json.Nodes;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Values;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;
using PolyType;
using PolyType.ReflectionProvider;

namespace Hoosegow.Actors;

/// <summary>One value, kept as MessagePack until you decode it into a type that you name.</summary>
public sealed class PackedValue : IPortable
{
    internal static readonly PackedValue Nil = new(new[] { MessagePackCode.Nil });

    /// <param name="bytes">One whole value that has passed <see cref="ValueScanner"/>.</param>
    internal PackedValue(ReadOnlyMemory<byte> bytes) => Bytes = bytes;

    /// <summary>The MessagePack encoding.</summary>
    public ReadOnlyMemory<byte> Bytes { get; }

    /// <summary>Encodes a value by its run-time type. JSON elements and nodes become the data that they hold.</summary>
    /// <exception cref="ArgumentException">The value cannot be encoded.</exception>
    public static PackedValue From(object? value)
    {
        try
        {
            return value switch
            {
                null => Nil,
                PackedValue packed => packed,
                JsonElement json => new PackedValue(PackedJson.Pack(json)),
                JsonNode json => new PackedValue(PackedJson.Pack(JsonSerializer.SerializeToElement(json))),
                _ => new PackedValue(ValueCodec.Encode(value, ShapeOf(value.GetType()))),
            };
        }
        catch (Exception e)
            when (e is MessagePackSerializationException or NotSupportedException or InvalidOperationException)
        {
            var message = $"A {value?.GetType()} cannot be sent to an inmate: {e.GetBaseException().Message}";
            throw new ArgumentException(message, nameof(value), e);
        }
    }

    /// <summary>
    /// Decodes the value. Properties match whatever their case and underscores. As <see cref="object"/> it is plain
    /// data: null, bool, long, BigInteger, double, string, byte[], DateTime, object[] or a dictionary with string keys.
    /// </summary>
    /// <exception cref="InvalidDataException">The value does not fit the type.</exception>
    public T As<T>() => (T)As(typeof(T))!;

    /// <summary>The value as JSON. Bytes become base64 strings, and timestamps ISO 8601 strings.</summary>
    public override string ToString() => JsonForm.TextOf(Bytes);

    internal object? As(Type type)
    {
        try
        {
            return Decode(type);
        }
        catch (MessagePackSerializationException e)
        {
            // No inner exception: its message can quote the inmate's text unescaped.
            var reason = SafeText.Line(e.GetBaseException().Message, maxLength: 300);
            throw new InvalidDataException($"The inmate's value cannot be read as {type}: {reason}");
        }
    }

    private object? Decode(Type type)
    {
        if (type == typeof(PackedValue))
        {
            return this;
        }

        if (type == typeof(JsonElement))
        {
            return JsonElement.Parse(ToString(), PackedJson.DocumentOptions);
        }

        return ValueCodec.Decode(Bytes, ShapeOf(type));
    }

    private static ITypeShape ShapeOf(Type type) => ReflectionTypeShapeProvider.Default.GetTypeShape(type);
}
