using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;

namespace Hoosegow.Inmate.Calls;

/// <summary>
/// A call as the worker sees it. One that has nothing but a name and arguments is taken apart here, because the
/// library's reader is some forty methods that each new process would have to compile.
/// </summary>
internal sealed class ReceivedCall
{
    private const byte ClassicMark = MessagePackCode.MinFixArray + 2;
    private const byte MapOfTwo = MessagePackCode.MinFixMap + 2;

    private ReceivedCall(string method, ReadOnlyMemory<byte>[] arguments)
    {
        Method = method;
        Arguments = arguments;
    }

    public string Method { get; }

    /// <summary>Each is one whole MessagePack value.</summary>
    public ReadOnlyMemory<byte>[] Arguments { get; }

    /// <summary>A classic call gets no files back.</summary>
    public bool IsExtended { get; private init; }

    public long MaxFileBytes { get; private init; }

    /// <summary>Null if the call brings nothing else.</summary>
    public CallOptions? Options { get; private init; }

    /// <param name="bytes">One whole call. The arguments point into it.</param>
    public static ReceivedCall Read(ReadOnlyMemory<byte> bytes) => ReadPlain(bytes) ?? ReadInFull(bytes);

    private static ReceivedCall? ReadPlain(ReadOnlyMemory<byte> bytes)
    {
        var reader = new PlainReader(bytes.Span);
        var isExtended = reader.TrySkip(CallMessage.ExtendedMark);
        var isCall = isExtended || reader.TrySkip(ClassicMark);
        if (!isCall || reader.ReadText() is not { } method || !reader.TryReadArrayHeader(out var count))
        {
            return null;
        }

        var arguments = new ReadOnlyMemory<byte>[count];
        var scanner = new ValueScanner(ValueScanner.LargestValue, int.MaxValue);
        for (var i = 0; i < count; i++)
        {
            scanner.Reset();
            arguments[i] = bytes.Slice(bytes.Length - reader.Rest.Length, scanner.Scan(reader.Rest));
            reader.Advance(arguments[i].Length);
        }

        long maxFileBytes = 0;
        return isExtended && !TryReadUsualOptions(ref reader, out maxFileBytes)
            ? null
            : new ReceivedCall(method, arguments) { IsExtended = isExtended, MaxFileBytes = maxFileBytes };
    }

    /// <summary>Those that every call has, in the order in which the host writes them, and with no file.</summary>
    private static bool TryReadUsualOptions(ref PlainReader reader, out long maxFileBytes)
    {
        maxFileBytes = 0;
        return reader.TrySkip(MapOfTwo)
            && reader.ReadText() == "max_file_bytes"
            && reader.TryReadInteger(out maxFileBytes)
            && reader.ReadText() == "files"
            && reader.TrySkip(MessagePackCode.MinFixMap);
    }

    private static ReceivedCall ReadInFull(ReadOnlyMemory<byte> bytes)
    {
        var call = CallMessage.Decode(bytes);
        return new ReceivedCall(call.Method, call.Arguments as ReadOnlyMemory<byte>[] ?? [.. call.Arguments])
        {
            IsExtended = call.Options is not null,
            MaxFileBytes = call.Options?.MaxFileBytes ?? 0,
            Options = call.Options,
        };
    }
}
