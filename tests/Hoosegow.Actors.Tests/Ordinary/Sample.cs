using System.Numerics;

namespace Hoosegow.Actors.Tests;

/// <summary>The values that differ in form between the languages. The test inmates' <c>advance</c> takes a list.</summary>
public sealed record Sample(
    BigInteger Big,
    Int128 Wide,
    DateOnly Day,
    TimeOnly Time,
    TimeSpan Span,
    DateTime Moment,
    DateTimeOffset Zoned,
    decimal Price,
    Guid Id,
    HashSet<DateOnly> Holidays,
    TimeSpan? Pause,
    Dictionary<(int, int), string> Grid
)
{
    /// <summary>What <c>advance</c> makes of it.</summary>
    public Sample Advanced()
    {
        var firstOfMonth = Day.AddDays(1 - Day.Day);
        return this with
        {
            Big = BigInteger.Negate(Big),
            Wide = -1 - Wide,
            Day = firstOfMonth,
            Time = new TimeOnly(Time.Ticks % TimeSpan.TicksPerHour),
            Span = new TimeSpan(Math.Abs(Span.Ticks)),
            Moment = Moment.AddMinutes(Zoned.TotalOffsetMinutes),
            Price = decimal.Negate(Price),
            Holidays = [firstOfMonth, .. Holidays],
            Grid = Grid.ToDictionary(cell => (cell.Key.Item2, cell.Key.Item1), cell => cell.Value),
        };
    }

    /// <summary>For comparing, since collections are equal only to themselves.</summary>
    public object Content() =>
        (
            this with
            {
                Holidays = null!,
                Grid = null!,
            },
            string.Join(' ', Holidays.Order()),
            string.Join(' ', Grid.OrderBy(cell => cell.Key))
        );
}
