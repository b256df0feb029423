using System.Globalization;
using System.Numerics;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;
using PolyType;

namespace Hoosegow.Protocol.Values;

/// <summary>
/// The types that other languages send in another form than .NET does. Each is read from all of its forms. A converter
/// is made only when its type is met, since a worker would otherwise compile them all as it starts.
/// </summary>
internal sealed class ScalarConverters : IMessagePackConverterFactory
{
    private const int MaxDecimalBytes = 64;

    private delegate T Reading<out T>(ref MessagePackReader reader);

    private delegate void Writing<in T>(ref MessagePackWriter writer, T value);

    public MessagePackConverter? CreateConverter(Type type, ITypeShape? shape, in ConverterContext context) =>
        type is { IsValueType: true, IsPrimitive: false, IsGenericType: false } ? For(type.FullName) : null;

    private static MessagePackConverter? For(string? name) =>
        name switch
        {
            "System.Decimal" => Decimals(),
            "System.DateTime" => UtcMoments(),
            "System.DateTimeOffset" => new Converter<DateTimeOffset>(Times.ReadMoment, Times.WriteMoment),
            "System.DateOnly" => new Converter<DateOnly>(Times.ReadDate, (ref to, date) => to.Write(date.DayNumber)),
            "System.TimeOnly" => new Converter<TimeOnly>(Times.ReadTimeOfDay, (ref to, time) => to.Write(time.Ticks)),
            "System.TimeSpan" => new Converter<TimeSpan>(Times.ReadDuration, (ref to, span) => to.Write(span.Ticks)),
            "System.Int128" => Integers<Int128>(LargeIntegers.Signed128),
            "System.UInt128" => Integers<UInt128>(LargeIntegers.Unsigned128),
            "System.Numerics.BigInteger" => Integers<BigInteger>(LargeIntegers.AnySize),
            _ => null,
        };

    private static Converter<DateTime> UtcMoments() =>
        new((ref reader) => Times.ReadMoment(ref reader).UtcDateTime, Times.WriteMoment);

    private static Converter<T> Integers<T>(sbyte code)
        where T : IBinaryInteger<T> =>
        new(
            (ref reader) => T.CreateChecked(LargeIntegers.Read(ref reader)),
            (ref writer, number) => LargeIntegers.Write(ref writer, BigInteger.CreateChecked(number), code)
        );

    /// <summary>As text, because other languages cannot read the serializer's own extension type.</summary>
    private static Converter<decimal> Decimals() =>
        new(ReadDecimal, (ref writer, number) => writer.Write(number.ToString(CultureInfo.InvariantCulture)));

    private static decimal ReadDecimal(ref MessagePackReader reader) =>
        reader.NextMessagePackType switch
        {
            MessagePackType.Integer or MessagePackType.Extension => (decimal)LargeIntegers.Read(ref reader),
            MessagePackType.Float => (decimal)reader.ReadDouble(),
            _ => decimal.Parse(reader.ReadText(MaxDecimalBytes), NumberStyles.Float, CultureInfo.InvariantCulture),
        };

    private sealed class Converter<T>(Reading<T> read, Writing<T> write) : MessagePackConverter<T>
    {
        public override T Read(ref MessagePackReader reader, SerializationContext context) => read(ref reader);

        public override void Write(ref MessagePackWriter writer, in T? value, SerializationContext context) =>
            write(ref writer, value!);
    }
}
