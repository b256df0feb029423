using Hoosegow.Inmate.Link;
using Hoosegow.Protocol.Values;
using PolyType;

namespace Hoosegow.Inmate.Calls;

/// <summary>One call of a host function, before it is encoded.</summary>
internal sealed record HostCall(
    string Function,
    (object? Value, ITypeShape Shape)[] Arguments,
    IReadOnlyDictionary<string, (object? Value, ITypeShape Shape)> NamedArguments
)
{
    public ReadOnlyMemory<byte> Encode(long number) => Channel.Encode(Signal.Host, (ref writer) =>
        {
            writer.WriteArrayHeader(4);
            writer.Write(number);
            writer.Write(Function);
            writer.WriteArrayHeader(Arguments.Length);
            foreach (var (value, shape) in Arguments)
            {
                ValueCodec.Write(ref writer, value, shape);
            }

            writer.WriteMapHeader(NamedArguments.Count);
            foreach (var (name, (value, shape)) in NamedArguments)
            {
                writer.Write(name);
                ValueCodec.Write(ref writer, value, shape);
            }
        });
}
