using System.Buffers;
using System.Text;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol;

/// <summary>Checks the shape of one message that <see cref="ValueScanner"/> has found whole.</summary>
internal static class MessageParser
{
    // Each of these becomes an object on the host, however few bytes it took on the wire.
    public const int MaxValuesPerYield = 256;
    private const int MaxLines = 1000;
    private const int MaxLineBytes = 8 * 1024;
    private const int MaxTextBytes = 1024 * 1024;

    public static InmateMessage Parse(ReadOnlyMemory<byte> bytes)
    {
        var reader = new MessagePackReader(bytes);
        var count = reader.ReadArrayHeader();
        if (count == 0 || reader.NextMessagePackType is not (MessagePackType.String or MessagePackType.Binary))
        {
            throw new WireFormatException("a message must start with its kind, as a string");
        }

        var kind = reader.ReadText(32);
        if (
            kind
            is not (
                "stdout"
                or "stderr"
                or "yield"
                or "return"
                or "raise"
                or "ready"
                or "accepted"
                or "retire"
                or "file"
                or "checkpoint"
            )
        )
        {
            return new UnknownMessage(bytes.Length);
        }

        if (count != 2)
        {
            throw new WireFormatException($"a \"{kind}\" message must have 2 elements, not {count}");
        }

        try
        {
            return kind switch
            {
                "stdout" => new StdoutMessage(reader.ReadBlob().ToArray()),
                "stderr" => new StderrMessage(reader.ReadBlob().ToArray()),
                "yield" => ReadYield(ref reader),
                "return" => new ReturnMessage(bytes[(int)reader.Consumed..].ToArray()),
                "checkpoint" => new CheckpointMessage(bytes[(int)reader.Consumed..].ToArray()),
                "raise" => ReadRaise(ref reader),
                "ready" => ReadReady(ref reader),
                "accepted" => new AcceptedMessage(),
                "retire" => new RetireMessage(),
                _ => ReadFile(ref reader),
            };
        }
        catch (Exception e) when (e is MessagePackSerializationException or OverflowException)
        {
            throw new WireFormatException($"the body of a \"{kind}\" message has the wrong shape");
        }
    }

    private static YieldMessage ReadYield(ref MessagePackReader reader)
    {
        var count = reader.ReadArrayHeader();
        if (count > MaxValuesPerYield)
        {
            throw new WireFormatException($"one yield holds {count} values, and the most is {MaxValuesPerYield}");
        }

        var values = new byte[count][];
        for (var i = 0; i < count; i++)
        {
            values[i] = reader.ReadValue().ToArray();
        }

        return new YieldMessage(values);
    }

    private static RaiseMessage ReadRaise(ref MessagePackReader reader)
    {
        var (name, message, outOfMemory) = ("", "", false);
        string[] backtrace = [];
        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            switch (reader.ReadText(32))
            {
                // Ruby gives nil for an anonymous class, and for an error that was never thrown.
                case "class" when !reader.IsNil:
                    name = reader.ReadText(MaxLineBytes);
                    break;
                case "message" when !reader.IsNil:
                    message = reader.ReadText(MaxTextBytes);
                    break;
                case "backtrace" when !reader.IsNil:
                    backtrace = ReadLines(ref reader);
                    break;
                case "out_of_memory":
                    outOfMemory = reader.ReadBoolean();
                    break;
                default:
                    reader.ReadValue();
                    break;
            }
        }

        return new RaiseMessage(name, message, backtrace, outOfMemory);
    }

    private static ReadyMessage ReadReady(ref MessagePackReader reader)
    {
        var protocol = 0;
        string[] supports = [];
        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            switch (reader.ReadText(32))
            {
                case "protocol":
                    protocol = reader.ReadInt32();
                    break;
                case "supports":
                    supports = ReadLines(ref reader);
                    break;
                default:
                    reader.ReadValue();
                    break;
            }
        }

        return new ReadyMessage(protocol, supports);
    }

    private static FileMessage ReadFile(ref MessagePackReader reader)
    {
        string? name = null,
            refused = null;
        byte[]? data = null;
        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            switch (reader.ReadText(32))
            {
                case "name":
                    name = reader.ReadText(MaxLineBytes);
                    break;
                case "data":
                    data = reader.ReadBlob().ToArray();
                    break;
                case "refused":
                    refused = reader.ReadText(MaxLineBytes);
                    break;
                default:
                    reader.ReadValue();
                    break;
            }
        }

        return name is null || (data is null && refused is null)
            ? throw new WireFormatException("a \"file\" message needs a name, and either data or a reason")
            : new FileMessage(name, data ?? [], refused);
    }

    private static string[] ReadLines(ref MessagePackReader reader)
    {
        if (reader.NextMessagePackType != MessagePackType.Array)
        {
            return reader.ReadText(MaxTextBytes).Split('\n', MaxLines);
        }

        var count = reader.ReadArrayHeader();
        var lines = new string[Math.Min(count, MaxLines)];
        for (var i = 0; i < count; i++)
        {
            if (i < lines.Length)
            {
                lines[i] = reader.ReadText(MaxLineBytes);
            }
            else
            {
                reader.ReadBlob();
            }
        }

        return lines;
    }
}

/// <summary>Reading steps that accept what Ruby sends: str and bin alike, in any encoding.</summary>
internal static class ReaderExtensions
{
    private static readonly SerializationContext Skipping = new() { MaxDepth = ValueScanner.DeepestValue + 4 };

    public static ReadOnlySequence<byte> ReadBlob(this ref MessagePackReader reader) =>
        (reader.NextMessagePackType == MessagePackType.String ? reader.ReadStringSequence() : reader.ReadBytes())
        ?? throw new MessagePackSerializationException("Expected text or bytes, found nil.");

    public static string ReadText(this ref MessagePackReader reader, int maxBytes)
    {
        var bytes = reader.ReadBlob();
        return bytes.Length <= maxBytes
            ? Encoding.UTF8.GetString(bytes)
            : Encoding.UTF8.GetString(bytes.Slice(0, maxBytes)) + "…";
    }

    /// <summary>The bytes of the next value, in the reader's own buffer, which must be a single segment.</summary>
    public static ReadOnlyMemory<byte> ReadValue(this ref MessagePackReader reader) =>
        reader.ReadRaw(Skipping).MsgPack.First;
}
