using Hoosegow.Inmate.Calls;
using Hoosegow.Inmate.Link;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using PolyType;

namespace Hoosegow.Inmate;

/// <summary>
/// Lets a durable job resume. Declare a parameter of this type and the runner supplies it. In a call that is not a
/// job there is never a last value, and saved values are dropped.
/// </summary>
/// <typeparam name="T">The state to save: at most 64 KiB once encoded.</typeparam>
public sealed class Checkpoint<T>
{
    private readonly ITypeShape _shape;
    private readonly CallScope _scope;

    internal Checkpoint(ITypeShape shape, CallScope scope)
    {
        _shape = shape;
        _scope = scope;
        Last = scope.LastCheckpoint.IsEmpty ? default : (T?)ValueCodec.Decode(scope.LastCheckpoint, shape);
    }

    /// <summary>The last value stored by an earlier attempt, or the default if there is none.</summary>
    public T? Last { get; }

    /// <summary>Sends a value to the host, which stores it shortly after, together with all output before it.</summary>
    /// <exception cref="ArgumentException">The value is too large.</exception>
    public void Save(T value)
    {
        var message = Channel.Encode(Signal.Checkpoint, (ref writer) => ValueCodec.Write(ref writer, value, _shape));
        var size = message.Length - sizeof(Signal);
        if (size > CallOptions.MaxCheckpointBytes)
        {
            throw new ArgumentException(
                $"A checkpoint may have {CallOptions.MaxCheckpointBytes} bytes, and this one has {size}.",
                nameof(value)
            );
        }

        _scope.Send(message);
    }
}
