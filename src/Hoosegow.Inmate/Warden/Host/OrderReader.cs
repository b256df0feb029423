using System.Text;
using Hoosegow.Inmate.Warden.Measuring;
using Hoosegow.Protocol.Wire;
using Code = Nerdbank.MessagePack.MessagePackCode;

namespace Hoosegow.Inmate.Warden.Host;

/// <summary>
/// Reads a map from the host as it arrives, so that a file in it never has to fit the warden's memory. That memory
/// would count in the peak of every process that the warden starts. It throws <see cref="EndOfStreamException"/> if the
/// host goes away.
/// </summary>
internal sealed class OrderReader
{
    private readonly Inbox _inbox;
    private int _fieldsLeft;

    public OrderReader(Inbox inbox)
    {
        _inbox = inbox;
        _fieldsLeft = ReadLength();
        MoveToNextKey();
    }

    /// <summary>The key whose value comes next. Null at the end of the map.</summary>
    public string? Key { get; private set; }

    /// <summary>The terms among the fields that have been given to <see cref="ReadTermOrSkip"/>.</summary>
    public Terms Terms { get; private set; }

    public static bool IsMap(byte code) =>
        code is (>= Code.MinFixMap and <= Code.MaxFixMap) or Code.Map16 or Code.Map32;

    /// <summary>Passes the next value on in pieces, or as much of it as comes.</summary>
    public static void PassValue(Inbox inbox, Action<ReadOnlySpan<byte>> take)
    {
        // A named argument sits three levels down: [method, [], {"kwargs": {name: argument}}].
        var scanner = new ValueScanner(ValueScanner.LargestValue, ValueScanner.DeepestValue + 3);
        while (!scanner.IsComplete && inbox.TryFill())
        {
            take(inbox.Take(scanner.Scan(inbox.Pending)));
        }
    }

    public void MoveToNextKey() => Key = _fieldsLeft-- > 0 ? ReadText() : null;

    /// <summary>Reads the rest of a map that is not a command.</summary>
    public Terms ReadTerms()
    {
        for (; Key is not null; MoveToNextKey())
        {
            ReadTermOrSkip();
        }

        return Terms;
    }

    public void ReadTermOrSkip()
    {
        switch (Key)
        {
            case "timeout_ms":
                Terms = Terms with { Timeout = ReadMilliseconds() };
                break;
            case "cpu_ms":
                Terms = Terms with { CpuTime = ReadMilliseconds() };
                break;
            default:
                PassValue(_inbox, take: _ => { });
                break;
        }
    }

    /// <summary>The header of a text, of bytes, of an array or of a map.</summary>
    public int ReadLength() =>
        (int)(
            ReadByte() switch
            {
                var code and >= Code.MinFixMap and <= Code.MaxFixMap => code - Code.MinFixMap,
                var code and >= Code.MinFixArray and <= Code.MaxFixArray => code - Code.MinFixArray,
                var code and >= Code.MinFixStr and <= Code.MaxFixStr => code - Code.MinFixStr,
                Code.Str8 or Code.Bin8 => ReadBigEndian(bytes: 1),
                Code.Str16 or Code.Bin16 or Code.Array16 or Code.Map16 => ReadBigEndian(bytes: 2),
                Code.Str32 or Code.Bin32 or Code.Array32 or Code.Map32 => ReadBigEndian(bytes: 4),
                _ => throw new WireFormatException("a text, an array or a map was expected"),
            }
        );

    public long ReadNumber() =>
        ReadByte() switch
        {
            var code and <= Code.MaxFixInt => code,
            Code.UInt8 or Code.Int8 => ReadBigEndian(bytes: 1),
            Code.UInt16 or Code.Int16 => ReadBigEndian(bytes: 2),
            Code.UInt32 or Code.Int32 => ReadBigEndian(bytes: 4),
            Code.UInt64 or Code.Int64 => ReadBigEndian(bytes: 8),
            _ => throw new WireFormatException("a number was expected"),
        };

    public string ReadText()
    {
        var bytes = new byte[ReadLength()];
        for (var done = 0; done < bytes.Length; )
        {
            var piece = ReadSome(bytes.Length - done);
            piece.CopyTo(bytes.AsSpan(done));
            done += piece.Length;
        }

        return Encoding.UTF8.GetString(bytes);
    }

    public string[] ReadTexts()
    {
        var texts = new string[ReadLength()];
        for (var i = 0; i < texts.Length; i++)
        {
            texts[i] = ReadText();
        }

        return texts;
    }

    /// <summary>At least one byte. They are valid until the next reading.</summary>
    public ReadOnlySpan<byte> ReadSome(int most) =>
        _inbox.TryFill() ? _inbox.Take(Math.Min(most, _inbox.Pending.Length)) : throw new EndOfStreamException();

    private TimeSpan ReadMilliseconds()
    {
        const long Century = 100L * 366 * TimeSpan.MillisecondsPerDay;
        return TimeSpan.FromMilliseconds(Math.Clamp(ReadNumber(), 0, Century));
    }

    private byte ReadByte() => ReadSome(most: 1)[0];

    private long ReadBigEndian(int bytes)
    {
        long number = 0;
        for (var i = 0; i < bytes; i++)
        {
            number = (number << 8) | ReadByte();
        }

        return number;
    }
}
