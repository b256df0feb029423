using Hoosegow.Protocol.Values;
using Nerdbank.MessagePack;
using PolyType;

namespace Hoosegow.Actors.Records;

/// <summary>
/// Calls and events as bytes, between nodes and in the job store. Each is a MessagePack map: a missing key means its
/// default and an unknown key is skipped, so keys may be added but never renamed or given another meaning.
/// </summary>
internal static class RecordCodec
{
    private static readonly MessagePackSerializer Serializer = new()
    {
        PropertyNamingPolicy = ValueCodec.Naming,
        SerializeDefaultValues = SerializeDefaultValuesPolicy.Never,
    };

    public static byte[] Encode<T>(T record)
        where T : IShapeable<T> => Serializer.Serialize(record);

    public static T Decode<T>(ReadOnlyMemory<byte> bytes)
        where T : IShapeable<T> =>
        Serializer.Deserialize<T>(bytes) ?? throw new InvalidDataException("A record is empty.");
}
