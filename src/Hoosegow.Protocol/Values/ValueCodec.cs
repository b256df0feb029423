using System.Buffers;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;
using PolyType;
using PolyType.Abstractions;

namespace Hoosegow.Protocol.Values;

/// <summary>
/// How .NET values map to MessagePack, the same on the host and in a C# inmate. The type to decode into always
/// comes from the caller, never from the bytes.
/// </summary>
internal static class ValueCodec
{
    private const int DepthForAnyStack = 32;
    private const int LargeStackBytes = 128 * 1024 * 1024;

    public static readonly MessagePackNamingPolicy Naming = MessagePackNamingPolicy.SnakeLowerCase;

    private static readonly MessagePackSerializer Shallow = new MessagePackSerializer
    {
        PropertyNamingPolicy = Naming,
        SerializeEnumValuesByName = true,
        SerializeDefaultValues = SerializeDefaultValuesPolicy.Always,
        Converters = [new ObjectConverter()],
        ConverterFactories = [new ScalarConverters()],
        StartingContext = new SerializationContext { MaxDepth = DepthForAnyStack },
    }.WithGuidConverter(OptionalConverters.GuidStringFormat.StringD);

    private static readonly MessagePackSerializer Deep = Shallow with
    {
        StartingContext = new SerializationContext { MaxDepth = ValueScanner.DeepestValue + 1 },
    };

    [ThreadStatic]
    private static bool _hasLargeStack;

    private static MessagePackSerializer Serializer => _hasLargeStack ? Deep : Shallow;

    /// <summary>
    /// Runs work that encodes or decodes. The serializer rethrows an error at every level, and each rethrow takes
    /// kilobytes of stack, so a deep value that does not fit its type could overflow an ordinary thread and end the
    /// process. A value that turns out to be deep is therefore done again on a thread with room for that.
    /// </summary>
    public static T WithRoom<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (MessagePackSerializationException e) when (!_hasLargeStack && IsTooDeep(e))
        {
            return OnLargeStack(work);
        }
    }

    /// <summary>Call it inside <see cref="WithRoom"/>.</summary>
    public static void Write(ref MessagePackWriter writer, object? value, ITypeShape shape)
    {
        if (value is null)
        {
            writer.WriteNil();
        }
        else
        {
            Serializer.SerializeObject(ref writer, value, shape);
        }
    }

    public static byte[] Encode(object? value, ITypeShape shape) =>
        WithRoom(() =>
        {
            var buffer = new ArrayBufferWriter<byte>();
            var writer = new MessagePackWriter(buffer);
            Write(ref writer, value, shape);
            writer.Flush();
            return buffer.WrittenSpan.ToArray();
        });

    /// <exception cref="MessagePackSerializationException">The value does not fit the type.</exception>
    public static object? Decode(ReadOnlyMemory<byte> bytes, ITypeShape shape) =>
        WithRoom(() => Serializer.DeserializeObject(PropertyNames.Respell(bytes, shape), shape));

    /// <summary>Builds the converter for a type ahead of its first use.</summary>
    public static void Prepare(ITypeShape shape)
    {
        if (shape is IEnumerableTypeShape { IsAsyncEnumerable: true })
        {
            return;
        }

        byte[] simplestValue = [shape.Type.IsValueType ? MessagePackCode.MinFixInt : MessagePackCode.Nil];
        Serializer.DeserializeObject(simplestValue, shape);
    }

    // The serializer has no exception type of its own for this.
    private static bool IsTooDeep(MessagePackSerializationException error) =>
        error.GetBaseException().Message.Contains("depth", StringComparison.OrdinalIgnoreCase);

    private static T OnLargeStack<T>(Func<T> work)
    {
        var task = new Task<T>(() =>
        {
            _hasLargeStack = true;
            return work();
        });
        new Thread(task.RunSynchronously, LargeStackBytes).Start();
        return task.GetAwaiter().GetResult();
    }
}
