using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Hoosegow.Inmate.Calls;
using Hoosegow.Inmate.Link;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;
using PolyType;

namespace Hoosegow.Inmate.Methods;

/// <summary>
/// A method's parameters. A callback, a host function, a checkpoint or a token is ours to supply. The caller's
/// arguments fill the rest, by position and then by name.
/// </summary>
internal sealed class Parameters(MethodInfo method, Lazy<ITypeShapeProvider> shapes)
{
    private readonly ParameterInfo[] _all = method.GetParameters();

    public ParameterInfo[] FromCaller { get; } = Array.FindAll(method.GetParameters(), IsFromCaller);

    private bool HasParams =>
        FromCaller is [.., { ParameterType.IsArray: true } last] && last.IsDefined(typeof(ParamArrayAttribute));

    /// <summary>How many take one argument each, which a <c>params</c> array does not.</summary>
    private int SingleCount => HasParams ? FromCaller.Length - 1 : FromCaller.Length;

    public bool TryBind(
        ReceivedCall call,
        CallScope scope,
        out object?[] arguments,
        [NotNullWhen(false)] out string? problem
    )
    {
        arguments = new object?[_all.Length];

        // One for each of FromCaller. No value is empty, so that stands for one that was not given.
        var given = new ReadOnlyMemory<byte>[FromCaller.Length];
        problem = PlaceByPosition(call.Arguments, given);
        problem ??= call.Options is null ? null : PlaceByName(call.Options, given);
        problem ??= FindMissing(given);
        if (problem is not null)
        {
            return false;
        }

        foreach (var parameter in _all)
        {
            try
            {
                arguments[parameter.Position] = ArgumentFor(parameter, given, scope);
            }
            catch (Exception e) when (IsMisfit(e))
            {
                var cause = e.GetBaseException().Message.TrimEnd('.');
                problem = $"cannot read '{parameter.Name}' as {Describe(parameter.ParameterType)}: {cause}";
                return false;
            }
        }

        return true;
    }

    public override string ToString() => string.Join(", ", FromCaller.Select(Describe));

    private static bool IsFromCaller(ParameterInfo parameter) =>
        !IsFromHost(parameter) && (PlainValues.Covers(parameter.ParameterType) || !IsSupplied(parameter.ParameterType));

    private static bool IsSupplied(Type type) =>
        type == typeof(CancellationToken) || type == typeof(HostFunctions) || Yields.IsSupplied(type);

    private static bool IsFromHost(ParameterInfo parameter) => parameter.IsDefined(typeof(FromHostAttribute));

    /// <summary>Returns the problem, if there is one. So do the next two.</summary>
    private string? PlaceByPosition(ReadOnlyMemory<byte>[] arguments, ReadOnlyMemory<byte>[] given)
    {
        var singles = Math.Min(arguments.Length, SingleCount);
        Array.Copy(arguments, given, singles);
        if (arguments.Length == singles)
        {
            return null;
        }

        if (!HasParams)
        {
            return arguments.Length == 1 ? "cannot take 1 argument" : $"cannot take {arguments.Length} arguments";
        }

        given[^1] = AsArray(arguments[singles..]);
        return null;
    }

    private string? PlaceByName(CallOptions options, ReadOnlyMemory<byte>[] given)
    {
        foreach (var (name, value) in options.NamedArguments)
        {
            var index = IndexOf(name);
            if (index < 0)
            {
                return $"has no parameter '{name}'";
            }

            if (!given[index].IsEmpty)
            {
                return $"got '{FromCaller[index].Name}' twice";
            }

            given[index] = value;
        }

        return null;
    }

    private string? FindMissing(ReadOnlyMemory<byte>[] given)
    {
        for (var i = 0; i < SingleCount; i++)
        {
            if (given[i].IsEmpty && !FromCaller[i].IsOptional)
            {
                return $"needs '{FromCaller[i].Name}'";
            }
        }

        return null;
    }

    /// <summary>A name matches as it is, or else whatever its case and underscores.</summary>
    private int IndexOf(string name)
    {
        var exact = Array.FindIndex(FromCaller, parameter => parameter.Name == name);
        var folded = PropertyNames.Fold(name);
        return exact >= 0 ? exact : Array.FindIndex(FromCaller, each => PropertyNames.Fold(each.Name!) == folded);
    }

    private object? ArgumentFor(ParameterInfo parameter, ReadOnlyMemory<byte>[] given, CallScope scope)
    {
        var index = Array.IndexOf(FromCaller, parameter);
        if (index < 0)
        {
            return Supply(parameter, scope);
        }

        var isLeftOut = given[index].IsEmpty;
        if (isLeftOut && index < SingleCount)
        {
            return Type.Missing;
        }

        var value = isLeftOut ? AsArray([]) : given[index];
        return PlainValues.Decode(value.Span, parameter.ParameterType) ?? Deserialize(value, parameter.ParameterType);
    }

    private object? Deserialize(ReadOnlyMemory<byte> value, Type type) =>
        ValueCodec.Decode(value, shapes.Value.GetTypeShapeOrThrow(type));

    private static bool IsMisfit(Exception error) =>
        error is MessagePackSerializationException && error.GetBaseException() is not OutOfMemoryException;

    private object? Supply(ParameterInfo parameter, CallScope scope)
    {
        var type = parameter.ParameterType;
        if (type == typeof(CancellationToken))
        {
            return CancellationToken.None;
        }

        if (type == typeof(HostFunctions))
        {
            return new HostFunctions(scope.Host, shapes.Value);
        }

        return IsFromHost(parameter)
            ? HostDelegates.Supply(parameter, shapes.Value, scope.Host)
            : Yields.Supply(type, shapes.Value, scope);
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
