using System.Numerics;
using CsCheck;

namespace Hoosegow.Actors.Tests;

/// <summary>Generates <see cref="Sample"/>s over each type's range, with times as fine as Python holds them.</summary>
internal static class Samples
{
    private static readonly Gen<BigInteger> NearPowersOfTwo = Gen.Select(
        Gen.OneOfConst(0, 7, 8, 31, 32, 63, 64, 71, 72, 127, 128, 14_284),
        Gen.Int[-1, 1],
        Gen.OneOfConst(-1, 1),
        (bits, offset, sign) => sign * ((BigInteger.One << bits) + offset)
    );

    private static readonly Gen<BigInteger> Integers = Gen.OneOf(
        NearPowersOfTwo,
        Gen.Byte.Array[1, 200].Select(bytes => new BigInteger(bytes))
    );

    private static readonly Gen<DateOnly> Days = Gen.Int[0, DateOnly.MaxValue.DayNumber].Select(DateOnly.FromDayNumber);

    private static readonly Gen<TimeSpan> Spans = Ticks(-long.MaxValue, long.MaxValue).Select(TimeSpan.FromTicks);

    // A day short of each end, to leave room for an offset.
    private static readonly Gen<DateTime> Moments = Ticks(TimeSpan.TicksPerDay, DateTime.MaxValue.AddDays(-1).Ticks)
        .Select(ticks => new DateTime(ticks, DateTimeKind.Utc));

    private static readonly Gen<decimal> Decimals = Gen.Select(Gen.Int.Array[3], Gen.Bool, Gen.Byte[0, 28])
        .Select((bits, isNegative, scale) => new decimal(bits[0], bits[1], bits[2], isNegative, scale));

    public static Gen<Sample> Any { get; } =
        from big in Integers
        from wide in Integers.Select(Int128.CreateTruncating)
        from day in Days
        from time in Ticks(0, TimeOnly.MaxValue.Ticks)
        from span in Spans
        from moment in Moments
        from zoned in Gen.Select(Moments, Gen.Int[-14 * 60, 14 * 60], InZone)
        from price in Decimals
        from id in Gen.Guid
        from holidays in Days.Array[0, 3]
        from pause in Spans.Nullable()
        from grid in Gen.Dictionary(Gen.Select(Gen.Int, Gen.Int), Gen.String.AlphaNumeric)[0, 3]
        select new Sample(big, wide, day, new(time), span, moment, zoned, price, id, [.. holidays], pause, grid);

    private static Gen<long> Ticks(long least, long most) =>
        Gen.Long[least / TimeSpan.TicksPerMicrosecond, most / TimeSpan.TicksPerMicrosecond]
            .Select(microseconds => microseconds * TimeSpan.TicksPerMicrosecond);

    private static DateTimeOffset InZone(DateTime moment, int minutes) =>
        new DateTimeOffset(moment).ToOffset(TimeSpan.FromMinutes(minutes));
}
