using System.Reflection;
using System.Text.Json;

namespace Hoosegow.Actors.Client;

/// <summary>One method of a proxy: which parameters are arguments, and what kind of value it returns.</summary>
internal abstract class ProxyMethod(MethodInfo method)
{
    private const string AsyncSuffix = "Async";

    private static readonly Type[] Shapes =
    [
        typeof(Task),
        typeof(Task<>),
        typeof(ValueTask),
        typeof(ValueTask<>),
        typeof(IAsyncEnumerable<>),
    ];

    private readonly string _name = NameOf(method);
    private readonly Parameter[] _parameters = Array.ConvertAll(method.GetParameters(), Parameter.From);

    public static ProxyMethod For(MethodInfo method)
    {
        var returns = method.ReturnType;
        var shape = returns.IsGenericType ? returns.GetGenericTypeDefinition() : returns;
        if (!Shapes.Contains(shape) || method.GetParameters().Any(parameter => parameter.ParameterType.IsByRef))
        {
            throw new NotSupportedException(
                $"{method.DeclaringType}.{method.Name} cannot be a call to an inmate. "
                    + "It must return Task, ValueTask or IAsyncEnumerable, and have no ref or out parameters."
            );
        }

        var value = returns.IsGenericType ? returns.GenericTypeArguments[0] : typeof(PackedValue);
        return (ProxyMethod)Activator.CreateInstance(typeof(Returning<>).MakeGenericType(value), method, shape)!;
    }

    public object Invoke(Sandbox sandbox, object?[] values)
    {
        var arguments = new List<object?>();
        var callbacks = new List<YieldCallback>();
        var cancellation = CancellationToken.None;
        foreach (var (parameter, value) in _parameters.Zip(values))
        {
            switch (value)
            {
                case CancellationToken token:
                    cancellation = token;
                    break;
                case null when parameter.Callback is not null:
                    // A callback that was left out is no argument either.
                    break;
                case not null when parameter.Callback is { } callback:
                    callbacks.Add(new YieldCallback(callback, value));
                    break;
                case Array several when parameter.IsParams:
                    arguments.AddRange(several.Cast<object?>());
                    break;
                default:
                    arguments.Add(value);
                    break;
            }
        }

        return Start(new ProxyCall(sandbox, new Call(_name, [.. arguments]), callbacks), cancellation);
    }

    protected abstract object Start(ProxyCall call, CancellationToken cancellation);

    private static string NameOf(MethodInfo method)
    {
        if (method.GetCustomAttribute<InmateMethodAttribute>()?.Name is { } given)
        {
            return given;
        }

        var name = method.Name;
        var hasSuffix = name.Length > AsyncSuffix.Length && name.EndsWith(AsyncSuffix, StringComparison.Ordinal);
        return JsonNamingPolicy.SnakeCaseLower.ConvertName(hasSuffix ? name[..^AsyncSuffix.Length] : name);
    }

    /// <param name="Callback">The method to call for each yield, if the parameter is a callback.</param>
    /// <param name="IsParams">Whether it stands for any number of arguments.</param>
    private sealed record Parameter(MethodInfo? Callback, bool IsParams)
    {
        public static Parameter From(ParameterInfo parameter) =>
            new(CallbackOf(parameter.ParameterType), parameter.IsDefined(typeof(ParamArrayAttribute)));

        private static MethodInfo? CallbackOf(Type type)
        {
            if (type.IsSubclassOf(typeof(Delegate)))
            {
                return type.GetMethod(nameof(Action.Invoke));
            }

            var isProgress = type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IProgress<>);
            return isProgress ? type.GetMethod(nameof(IProgress<>.Report)) : null;
        }
    }

    private sealed class Returning<T>(MethodInfo method, Type shape) : ProxyMethod(method)
    {
        protected override object Start(ProxyCall call, CancellationToken cancellation)
        {
            if (shape == typeof(IAsyncEnumerable<>))
            {
                return call.YieldsAsync<T>(cancellation);
            }

            var value = call.ValueAsync<T>(cancellation);
            if (shape == typeof(ValueTask<>))
            {
                return new ValueTask<T>(value);
            }

            return shape == typeof(ValueTask) ? new ValueTask(value) : value;
        }
    }
}
