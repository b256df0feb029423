using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Hoosegow.Inmate.Calls;
using Hoosegow.Inmate.Link;
using Hoosegow.Protocol.Values;
using Nerdbank.MessagePack;
using PolyType;

namespace Hoosegow.Inmate.Methods;

/// <summary>One callable method: runs it, awaits it, and encodes what it gives.</summary>
internal sealed class InmateMethod(object inmate, MethodInfo method, Lazy<ITypeShapeProvider> shapes)
{
    private static readonly byte[] ReturnNothing = [(byte)Signal.Return, MessagePackCode.Nil];

    private readonly Type _resultType = Awaited(method.ReturnType);

    public Parameters Parameters { get; } = new(method, shapes);

    public ReadOnlyMemory<byte> Invoke(object?[] arguments, CallScope scope)
    {
        var returned = method.Invoke(inmate, BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null);
        var result = Await(returned);
        if (result is null || _resultType == typeof(void))
        {
            return ReturnNothing;
        }

        if (PlainValues.Encode(result, _resultType, margin: sizeof(Signal)) is not { } message)
        {
            return Serialize(result, scope);
        }

        message[0] = (byte)Signal.Return;
        return message;
    }

    /// <summary>Compiles the method and builds its converters, without running it.</summary>
    public void Prepare()
    {
        try
        {
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
            foreach (var type in Parameters.FromCaller.Select(parameter => parameter.ParameterType).Append(_resultType))
            {
                if (type != typeof(void) && !PlainValues.Covers(type))
                {
                    ValueCodec.Prepare(shapes.Value.GetTypeShapeOrThrow(type));
                }
            }
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // A type that has no converter is reported when the method is called.
        }
    }

    public override string ToString() => $"{method.Name}({Parameters})";

    private ReadOnlyMemory<byte> Serialize(object result, CallScope scope)
    {
        var shape = shapes.Value.GetTypeShapeOrThrow(_resultType);
        if (Yields.TryDrain(result, shape, scope))
        {
            return ReturnNothing;
        }

        return Channel.Encode(Signal.Return, (ref writer) => ValueCodec.Write(ref writer, result, shape));
    }

    private static Type Awaited(Type type)
    {
        if (type.IsGeneric(typeof(Task<>)) || type.IsGeneric(typeof(ValueTask<>)))
        {
            return type.GenericTypeArguments[0];
        }

        return type == typeof(Task) || type == typeof(ValueTask) ? typeof(void) : type;
    }

    [DynamicDependency(nameof(Task<>.Result), typeof(Task<>))]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The dependency above keeps the member.")]
    private object? Await(object? returned)
    {
        if (AsTask(returned) is not { } task)
        {
            return returned;
        }

        task.GetAwaiter().GetResult();
        return _resultType == typeof(void) ? null : task.GetType().GetProperty(nameof(Task<>.Result))!.GetValue(task);
    }

    [DynamicDependency(nameof(ValueTask<>.AsTask), typeof(ValueTask<>))]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The dependency above keeps the member.")]
    private Task? AsTask(object? returned)
    {
        if (returned is ValueTask plain)
        {
            return plain.AsTask();
        }

        if (method.ReturnType.IsGeneric(typeof(ValueTask<>)))
        {
            return (Task?)method.ReturnType.GetMethod(nameof(ValueTask<>.AsTask))!.Invoke(returned, parameters: null);
        }

        return returned as Task;
    }
}
