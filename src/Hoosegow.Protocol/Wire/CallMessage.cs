using System.Buffers;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Wire;

/// <summary>A call, from host to inmate. Without <paramref name="Options"/> it is a classic call.</summary>
/// <param name="Method">The method's name, as the caller spelled it.</param>
/// <param name="Arguments">Each is one whole MessagePack value.</param>
/// <param name="Options">The third element of an extended call.</param>
internal sealed record CallMessage(string Method, IReadOnlyList<ReadOnlyMemory<byte>> Arguments, CallOptions? Options)
{
    /// <summary>The first byte of an extended call: an array of three.</summary>
    public const byte ExtendedMark = 0x93;

    private const int MaxMethodBytes = 1024;

    /// <summary>Only for a runner that has promised <see cref="Features.Limits"/>. A worker never sees them.</summary>
    public CallTerms? Terms { get; init; }

    public ReadOnlyMemory<byte> Encode()
    {
        var buffer = new ArrayBufferWriter<byte>(EstimateSize());
        var writer = new MessagePackWriter(buffer);
        if (Terms is not null)
        {
            writer.WriteMapHeader(CallTerms.FieldCount);
            Terms.WriteFields(ref writer);
        }

        writer.WriteArrayHeader(Options is null ? 2 : 3);
        writer.Write(Method);
        writer.WriteArrayHeader(Arguments.Count);
        foreach (var argument in Arguments)
        {
            writer.WriteRaw(argument.Span);
        }

        Options?.Write(ref writer);
        writer.Flush();
        return buffer.WrittenMemory;
    }

    /// <summary>Reads a whole call. The arguments and files point into <paramref name="bytes"/>.</summary>
    public static CallMessage Decode(ReadOnlyMemory<byte> bytes)
    {
        var reader = new MessagePackReader(bytes);
        var count = reader.ReadArrayHeader();
        var method = reader.ReadText(MaxMethodBytes);
        var arguments = new ReadOnlyMemory<byte>[reader.ReadArrayHeader()];
        for (var i = 0; i < arguments.Length; i++)
        {
            arguments[i] = reader.ReadValue();
        }

        var isExtended = count > 2;
        return new CallMessage(method, arguments, isExtended ? CallOptions.Read(ref reader) : null);
    }

    /// <summary>Errs on the large side, so that the buffer seldom has to grow.</summary>
    private int EstimateSize()
    {
        const int RoomForHeaders = 192;
        const int RoomForEntryHeaders = 10;
        const int MaxBytesPerChar = 3;
        var arguments = Arguments.Sum(argument => argument.Length);
        var entries = Options is null ? 0 : Options.Files.Sum(SizeOf) + Options.NamedArguments.Sum(SizeOf);
        return RoomForHeaders + (MaxBytesPerChar * Method.Length) + arguments + entries;

        static int SizeOf(KeyValuePair<string, ReadOnlyMemory<byte>> entry) =>
            RoomForEntryHeaders + (MaxBytesPerChar * entry.Key.Length) + entry.Value.Length;
    }
}
