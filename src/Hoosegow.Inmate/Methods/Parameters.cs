using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Hoosegow.Inmate.Calls;
using Hoosegow.Inmate.Link;
using Hoosegow.Protocol.Values;
using Nerdbank.MessagePack;
using PolyType;

namespace Hoosegow.Inmate.Methods;

/// <summary>
/// A method's parameters. A callback, a checkpoint or a token is ours to supply. The caller's arguments fill the rest.
/// </summary>
internal sealed class Parameters(MethodInfo method, ITypeShapeProvider shapes)
{
    private readonly ParameterInfo[] _all = method.GetParameters();

    public ParameterInfo[] FromCaller { get; } = Array.FindAll(method.GetParameters(), IsFromCaller);

    private bool HasParams =>
        FromCaller is [.., { ParameterType.IsArray: true } last] && last.IsDefined(typeof(ParamArrayAttribute));

    /// <summary>How many take one argument each, which a <c>params</c> array does not.</summary>
    private int SingleCount => HasParams ? FromCaller.Length - 1 : FromCaller.Length;

    public bool TryBind(
        IReadOnlyList<ReadOnlyMemory<byte>> given,
        CallScope scope,
        out object?[] arguments,
        [NotNullWhen(false)] out string? problem
    )
    {
        arguments = new object?[_all.Length];
        if (!CanTake(given.Count))
        {
            problem = given.Count == 1 ? "cannot take 1 argument" : $"cannot take {given.Count} arguments";
            return false;
        }

        foreach (var parameter in _all)
        {
            try
            {
                arguments[parameter.Position] = ArgumentFor(parameter, given, scope);
            }
            catch (MessagePackSerializationException e) when (e.GetBaseException() is not OutOfMemoryException)
            {
                var cause = e.GetBaseException().Message.TrimEnd('.');
                problem = $"cannot read '{parameter.Name}' as {Describe(parameter.ParameterType)}: {cause}";
                return false;
            }
        }

        problem = null;
        return true;
    }

    public override string ToString() => string.Join(", ", FromCaller.Select(Describe));

    private static bool IsFromCaller(ParameterInfo parameter) =>
        parameter.ParameterType != typeof(CancellationToken) && !Yields.IsSupplied(parameter.ParameterType);

    private bool CanTake(int count)
    {
        if (count < SingleCount)
        {
            return FromCaller[count].IsOptional;
        }

        return count == SingleCount || HasParams;
    }

    private object? ArgumentFor(ParameterInfo parameter, IReadOnlyList<ReadOnlyMemory<byte>> given, CallScope scope)
    {
        var type = parameter.ParameterType;
        if (type == typeof(CancellationToken))
        {
            return CancellationToken.None;
        }

        var index = Array.IndexOf(FromCaller, parameter);
        if (index < 0)
        {
            return Yields.Supply(type, shapes, scope);
        }

        var takesTheRest = index == SingleCount;
        if (takesTheRest)
        {
            return ValueCodec.Decode(AsArray([.. given.Skip(index)]), shapes.GetTypeShapeOrThrow(type));
        }

        return index < given.Count ? ValueCodec.Decode(given[index], shapes.GetTypeShapeOrThrow(type)) : Type.Missing;
    }

    private static ReadOnlyMemory<byte> AsArray(ReadOnlyMemory<byte>[] items)
    {
        var message = Channel.Encode(Signal.None, (ref writer) =>
        {
            writer.WriteArrayHeader(items.Length);
            foreach (var item in items)
            {
                writer.WriteRaw(item.Span);
            }
        });
        return message[sizeof(Signal)..];
    }

    private static string Describe(ParameterInfo parameter)
    {
        var declaration = $"{Describe(parameter.ParameterType)} {parameter.Name}";
        return parameter.IsOptional ? $"{declaration} = …" : declaration;
    }

    private static string Describe(Type type)
    {
        if (!type.IsGenericType)
        {
            return type.Name;
        }

        var nameWithoutArity = type.Name.Split('`')[0];
        return $"{nameWithoutArity}<{string.Join(", ", type.GenericTypeArguments.Select(Describe))}>";
    }
}
