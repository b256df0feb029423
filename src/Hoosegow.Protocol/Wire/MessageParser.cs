using System.Buffers;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Wire;

/// <summary>Checks the shape of one message that <see cref="ValueScanner"/> has found whole.</summary>
internal static class MessageParser
{
    // Each of these becomes an object on the host, however few bytes it took on the wire.
    public const int MaxValuesPerYield = 256;
    private const int MaxNameBytes = 1024;
    private const int MaxLines = 1000;
    private const int MaxLineBytes = 8 * 1024;
    private const int MaxTextBytes = 1024 * 1024;

    private delegate InmateMessage BodyReader(ref MessagePackReader reader, ReadOnlyMemory<byte> body);

    public static InmateMessage Parse(ReadOnlyMemory<byte> bytes)
    {
        var reader = new MessagePackReader(bytes);
        var count = reader.ReadArrayHeader();
        if (count == 0 || reader.NextMessagePackType is not (MessagePackType.String or MessagePackType.Binary))
        {
            throw new WireFormatException("a message must start with its kind, as a string");
        }

        var kind = reader.ReadKey();
        if (ReaderFor(kind) is not { } readBody)
        {
            return new UnknownMessage(bytes.Length);
        }

        var hasUsage = count == 3 && kind is "return" or "raise" or "exit" or "limit";
        if (count != 2 && !hasUsage)
        {
            throw new WireFormatException($"a \"{kind}\" message must have 2 elements, not {count}");
        }

        try
        {
            return hasUsage
                ? ReadMeasuredResult(ref reader, readBody)
                : readBody(ref reader, bytes[(int)reader.Consumed..]);
        }
        catch (Exception e) when (e is MessagePackSerializationException or OverflowException)
        {
            throw new WireFormatException($"the body of a \"{kind}\" message has the wrong shape");
        }
    }

    private static BodyReader? ReaderFor(string kind) =>
        kind switch
        {
            "stdout" => (ref reader, _) => new StdoutMessage(reader.ReadBlob().ToArray()),
            "stderr" => (ref reader, _) => new StderrMessage(reader.ReadBlob().ToArray()),
            "yield" => (ref reader, _) => ReadYield(ref reader),
            "return" => (ref _, body) => new ReturnMessage(body.ToArray()),
            "checkpoint" => (ref _, body) => new CheckpointMessage(body.ToArray()),
            "raise" => (ref reader, _) => ReadRaise(ref reader),
            "exit" => (ref reader, _) => ReadExit(ref reader),
            "limit" => (ref reader, _) => new LimitMessage(IsCpu: reader.ReadKey() == "cpu"),
            "ready" => (ref reader, _) => ReadReady(ref reader),
            "accepted" => (ref _, _) => new AcceptedMessage(),
            "retire" => (ref _, _) => new RetireMessage(),
            "file" => (ref reader, _) => ReadFile(ref reader),
            "host" => (ref reader, body) => ReadRequest(ref reader, body.Length),
            _ => null,
        };

    private static ResultMessage ReadMeasuredResult(ref MessagePackReader reader, BodyReader readBody)
    {
        var body = reader.ReadValue();
        var ofBody = new MessagePackReader(body);
        var result = (ResultMessage)readBody(ref ofBody, body);
        return result with { Usage = ReadUsage(ref reader) };
    }

    private static CallUsage ReadUsage(ref MessagePackReader reader)
    {
        var usage = new CallUsage(TimeSpan.Zero, PeakBytes: 0);
        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            switch (reader.ReadKey())
            {
                case "cpu_us":
                    var ticks = checked((long)reader.ReadUInt64() * TimeSpan.TicksPerMicrosecond);
                    usage = usage with { CpuTime = TimeSpan.FromTicks(ticks) };
                    break;
                case "peak_bytes":
                    usage = usage with { PeakBytes = checked((long)reader.ReadUInt64()) };
                    break;
                default:
                    reader.ReadValue();
                    break;
            }
        }

        return usage;
    }

    private static ExitMessage ReadExit(ref MessagePackReader reader)
    {
        int? code = null;
        int? signal = null;
        string? problem = null;
        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            switch (reader.ReadKey())
            {
                case "code":
                    code = reader.ReadInt32();
                    break;
                case "signal":
                    signal = reader.ReadInt32();
                    break;
                case "problem":
                    problem = reader.ReadText(MaxLineBytes);
                    break;
                default:
                    reader.ReadValue();
                    break;
            }
        }

        return new ExitMessage(
            code ?? throw new WireFormatException("an \"exit\" message needs a code"),
            signal,
            problem
        );
    }

    private static YieldMessage ReadYield(ref MessagePackReader reader)
    {
        var count = reader.ReadArrayHeader();
        if (count > MaxValuesPerYield)
        {
            throw new WireFormatException($"one yield holds {count} values, and the most is {MaxValuesPerYield}");
        }

        return new YieldMessage(ReadValues(ref reader, count));
    }

    private static RequestMessage ReadRequest(ref MessagePackReader reader, int size)
    {
        if (reader.ReadArrayHeader() != 4)
        {
            throw new WireFormatException("a \"host\" message needs a number, a name, arguments and named arguments");
        }

        var number = reader.ReadInt64();
        var function = reader.ReadText(MaxNameBytes);
        var arguments = ReadValues(ref reader, CountArguments(reader.ReadArrayHeader(), earlier: 0));
        var named = new Dictionary<string, byte[]>();
        for (var count = CountArguments(reader.ReadMapHeader(), arguments.Length); count > 0; count--)
        {
            named[reader.ReadText(MaxNameBytes)] = reader.ReadValue().ToArray();
        }

        return new RequestMessage(number, function, arguments, named, size);
    }

    private static int CountArguments(int count, int earlier) =>
        count <= RequestMessage.MaxArguments - earlier
            ? count
            : throw new WireFormatException($"a host function takes at most {RequestMessage.MaxArguments} arguments");

    private static byte[][] ReadValues(ref MessagePackReader reader, int count)
    {
        var values = new byte[count][];
        for (var i = 0; i < count; i++)
        {
            values[i] = reader.ReadValue().ToArray();
        }

        return values;
    }

    private static RaiseMessage ReadRaise(ref MessagePackReader reader)
    {
        var name = "";
        var message = "";
        var outOfMemory = false;
        string[] backtrace = [];
        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            switch (reader.ReadKey())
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
            switch (reader.ReadKey())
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
        string? name = null;
        string? refused = null;
        byte[]? data = null;
        var isExecutable = false;
        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            switch (reader.ReadKey())
            {
                case "name":
                    name = reader.ReadText(MaxLineBytes);
                    break;
                case "data":
                    data = reader.ReadBlob().ToArray();
                    break;
                case "executable":
                    isExecutable = reader.ReadBoolean();
                    break;
                case "refused":
                    refused = reader.ReadText(MaxLineBytes);
                    break;
                default:
                    reader.ReadValue();
                    break;
            }
        }

        if (name is null || (data is null && refused is null))
        {
            throw new WireFormatException("a \"file\" message needs a name, and either data or a reason");
        }

        return new FileMessage(name, data ?? [], refused, isExecutable);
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
