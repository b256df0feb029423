using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Hoosegow.Protocol;
using Nerdbank.MessagePack;
using PolyType;

namespace Hoosegow.Inmate;

/// <summary>One callable method: binds MessagePack arguments to it, awaits it, and encodes what it gives.</summary>
internal sealed class InmateMethod(object inmate, MethodInfo method, ITypeShapeProvider shapes)
{
    private readonly ParameterInfo[] _parameters = method.GetParameters();

    // A callback, a checkpoint or a token is ours to supply. The caller's arguments fill the rest.
    private readonly ParameterInfo[] _fromCaller = Array.FindAll(method.GetParameters(), p =>
        p.ParameterType != typeof(CancellationToken) && !Yields.IsSupplied(p.ParameterType)
    );

    public string FoldedName { get; } = PropertyNames.Fold(method.Name);

    public int ArgumentCount => _fromCaller.Length;

    private bool HasParams =>
        _fromCaller.Length > 0
        && _fromCaller[^1].ParameterType.IsArray
        && _fromCaller[^1].IsDefined(typeof(ParamArrayAttribute));

    private Type ResultType =>
        IsGeneric(method.ReturnType, typeof(Task<>)) || IsGeneric(method.ReturnType, typeof(ValueTask<>))
            ? method.ReturnType.GenericTypeArguments[0]
        : method.ReturnType == typeof(Task) || method.ReturnType == typeof(ValueTask) ? typeof(void)
        : method.ReturnType;

    public static bool IsGeneric(Type type, Type definition) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == definition;

    public bool TryBind(
        IReadOnlyList<ReadOnlyMemory<byte>> given,
        CallScope scope,
        out object?[] arguments,
        [NotNullWhen(false)] out string? problem
    )
    {
        arguments = new object?[_parameters.Length];
        var single = HasParams ? _fromCaller.Length - 1 : _fromCaller.Length;
        if ((given.Count > single && !HasParams) || (given.Count < single && !_fromCaller[given.Count].IsOptional))
        {
            problem = $"cannot take {given.Count} argument{(given.Count == 1 ? "" : "s")}";
            return false;
        }

        foreach (var parameter in _parameters)
        {
            var index = Array.IndexOf(_fromCaller, parameter);
            var type = parameter.ParameterType;
            try
            {
                arguments[parameter.Position] =
                    index < 0
                        ? (
                            type == typeof(CancellationToken)
                                ? CancellationToken.None
                                : Yields.Supply(type, shapes, scope)
                        )
                    : index == single
                        ? ValueCodec.Decode(AsArray([.. given.Skip(single)]), shapes.GetTypeShapeOrThrow(type))
                    : index < given.Count ? ValueCodec.Decode(given[index], shapes.GetTypeShapeOrThrow(type))
                    : Type.Missing;
            }
            catch (MessagePackSerializationException e) when (e.GetBaseException() is not OutOfMemoryException)
            {
                problem =
                    $"cannot read '{parameter.Name}' as {Describe(type)}: {e.GetBaseException().Message.TrimEnd('.')}";
                return false;
            }
        }

        problem = null;
        return true;
    }

    public ReadOnlyMemory<byte> Invoke(object?[] arguments, CallScope scope)
    {
        var result = Await(method.Invoke(inmate, BindingFlags.DoNotWrapExceptions, null, arguments, null));
        if (
            result is null
            || ResultType == typeof(void)
            || Yields.TryDrain(result, shapes.GetTypeShapeOrThrow(ResultType), scope)
        )
        {
            return (byte[])[(byte)Signal.Return, MessagePackCode.Nil];
        }

        return Channel.Encode(Signal.Return, (ref writer) =>
            ValueCodec.Write(ref writer, result, shapes.GetTypeShapeOrThrow(ResultType))
        );
    }

    /// <summary>Compiles the method and builds its converters. A type that has none is reported when it is called.</summary>
    public bool TryPrepare()
    {
        try
        {
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
            foreach (
                var type in _fromCaller.Select(p => p.ParameterType).Append(ResultType).Where(t => t != typeof(void))
            )
            {
                ValueCodec.Prepare(shapes.GetTypeShapeOrThrow(type));
            }

            return true;
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            return false;
        }
    }

    public override string ToString() =>
        $"{method.Name}({string.Join(", ", _fromCaller.Select(p => $"{Describe(p.ParameterType)} {p.Name}{(p.IsOptional ? " = …" : "")}"))})";

    [DynamicDependency(nameof(Task<>.Result), typeof(Task<>))]
    [DynamicDependency(nameof(ValueTask<>.AsTask), typeof(ValueTask<>))]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The dependencies above keep both members.")]
    private object? Await(object? result)
    {
        result =
            result is ValueTask plain ? plain.AsTask()
            : IsGeneric(method.ReturnType, typeof(ValueTask<>))
                ? method.ReturnType.GetMethod(nameof(ValueTask<>.AsTask))!.Invoke(result, null)
            : result;
        if (result is not Task task)
        {
            return result;
        }

        task.GetAwaiter().GetResult();
        return ResultType == typeof(void) ? null : task.GetType().GetProperty(nameof(Task<>.Result))!.GetValue(task);
    }

    private static ReadOnlyMemory<byte> AsArray(ReadOnlyMemory<byte>[] items) =>
        Channel.Encode(Signal.None, (ref writer) =>
        {
            writer.WriteArrayHeader(items.Length);
            foreach (var item in items)
            {
                writer.WriteRaw(item.Span);
            }
        })[1..];

    private static string Describe(Type type) =>
        type.IsGenericType
            ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(Describe))}>"
            : type.Name;
}
