using System.Globalization;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Values;

/// <summary>Reads dates and times in .NET's own forms, and as the text that Python and JSON send.</summary>
internal static class Times
{
    private const int MaxTextBytes = 64;
    private const string Date = "yyyy'-'MM'-'dd";

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly string[] TimesOfDay = ["HH':'mm':'ss.FFFFFFF", "HH':'mm"];
    private static readonly string[] Moments =
    [
        $"{Date}'T'HH':'mm':'ss.FFFFFFFK",
        $"{Date}' 'HH':'mm':'ss.FFFFFFFK",
        $"{Date}'T'HH':'mmK",
        Date,
    ];

    public static DateOnly ReadDate(ref MessagePackReader reader) =>
        TextIn(ref reader) is { } text
            ? DateOnly.ParseExact(text, Date, Invariant)
            : DateOnly.FromDayNumber(reader.ReadInt32());

    public static TimeOnly ReadTimeOfDay(ref MessagePackReader reader) =>
        TextIn(ref reader) is { } text
            ? TimeOnly.ParseExact(text, TimesOfDay, Invariant)
            : new TimeOnly(reader.ReadInt64());

    public static TimeSpan ReadDuration(ref MessagePackReader reader)
    {
        if (TextIn(ref reader) is not { } text)
        {
            return new TimeSpan(reader.ReadInt64());
        }

        // The parser would take "5" for five days.
        return text.AsSpan().Count(':') == 2
            ? TimeSpan.ParseExact(text, "c", Invariant)
            : throw new FormatException($"'{text}' is no duration. Write one as [-][d.]hh:mm:ss[.fffffff].");
    }

    /// <summary>A moment alone, or in a pair with its offset in minutes.</summary>
    public static DateTimeOffset ReadMoment(ref MessagePackReader reader)
    {
        if (reader.NextMessagePackType != MessagePackType.Array)
        {
            return ReadLoneMoment(ref reader);
        }

        return reader.ReadArrayHeader() == 2
            ? ReadLoneMoment(ref reader).ToOffset(TimeSpan.FromMinutes(reader.ReadInt16()))
            : throw new FormatException("Expected a time, or a pair of a time and an offset.");
    }

    public static void WriteMoment(ref MessagePackWriter writer, DateTimeOffset moment)
    {
        writer.WriteArrayHeader(2);
        writer.Write(moment.UtcDateTime);
        writer.Write((short)moment.TotalOffsetMinutes);
    }

    public static void WriteMoment(ref MessagePackWriter writer, DateTime moment) =>
        writer.Write(moment.Kind == DateTimeKind.Unspecified ? DateTime.SpecifyKind(moment, DateTimeKind.Utc) : moment);

    private static DateTimeOffset ReadLoneMoment(ref MessagePackReader reader) =>
        TextIn(ref reader) is { } text
            ? DateTimeOffset.ParseExact(text, Moments, Invariant, DateTimeStyles.AssumeUniversal)
            : new DateTimeOffset(reader.ReadDateTime());

    private static string? TextIn(ref MessagePackReader reader) =>
        reader.NextMessagePackType == MessagePackType.String ? reader.ReadText(MaxTextBytes) : null;
}
